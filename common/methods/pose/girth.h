/* Fitting a body's spheres to the first frame, in its start pose. */
#pragma once

#include "camera/cameras.h"

#include "skeleton/skeleton.h"
#include "tracking/frame.h"

/* Gives the spheres their colours and, with `reshape`, their radii and centres. Fails if fewer than
 * two cameras see the body. */
bool pc_fit_girth(struct pc_skeleton *body, const struct pc_cameras *cameras,
                  const struct pc_frame *frame, bool reshape, struct pc_error *err);
