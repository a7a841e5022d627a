/* Which landmarks the body parts of a detector's table are. */
#pragma once

#include "base/warnings.h"
#include "camera/keypoints.h"
#include "io/file/folder.h"
#include "skeleton/skeleton.h"

/* That of the take's skeleton.txt; the human one if there is no such file, or `take` is NULL. Free
 * it even on failure. */
bool pc_read_take_skeleton(const char *take, struct pc_skeleton *skeleton, struct pc_error *err);

/* Gives each part the landmark of the skeleton's marker that it names, however it is spelt, or else
 * -1. Adds to `names`. `path` is the table's, for messages. */
bool pc_match_body_parts(const char *path, const struct pc_listing *parts,
                         const struct pc_skeleton *skeleton, struct pc_keypoint_names *names,
                         int *landmarks, struct pc_warnings *warnings, struct pc_error *err);
