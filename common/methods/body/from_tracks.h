/* Skeleton scaling from a whole take: each actor's bones get the median lengths that its landmarks
 * show over all frames. */
#pragma once

#include "base/error.h"
#include "skeleton/skeleton.h"

/* `path` is a table of landmarks over time, as pc-people writes it. Each actor starts in its pose
 * of `frame`. One who is not there then is marked absent, and starts as when it is seen nearest to
 * it. */
bool pc_body_from_tracks(const char *path, const struct pc_skeleton *model, int frame,
                         struct pc_skeleton *body, struct pc_error *err);
