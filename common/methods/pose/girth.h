/* Fitting a body's spheres to the first frame, in its start pose. */
#pragma once

#include "base/warnings.h"
#include "camera/cameras.h"
#include "skeleton/skeleton.h"
#include "tracking/frame.h"

/* Gives the spheres their colours and, with `reshape`, their radii and centres. An absent actor's
 * stay as they are. It fails and warns as methods/pose/first_frame_check.h says. */
bool pc_fit_girth(struct pc_skeleton *body, const struct pc_cameras *cameras,
                  const struct pc_frame *frame, bool reshape, struct pc_warnings *warnings,
                  struct pc_error *err);
