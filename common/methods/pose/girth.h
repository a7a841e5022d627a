/* Fitting a body's spheres to the first frame, in its start pose. */
#pragma once

#include "camera/cameras.h"
#include "image/image.h"
#include "skeleton/skeleton.h"

/* Gives the spheres their colours and, with `reshape`, their radii and centres. Fails if fewer than
 * two cameras see the body. */
bool pc_fit_girth(struct pc_skeleton *body, const struct pc_cameras *cameras,
                  const struct pc_image_set *pictures, const struct pc_image_set *masks,
                  bool reshape, struct pc_error *err);
