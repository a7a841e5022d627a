/* The hull of methods/shape/rest_hull.h, from the files of the key frames. */
#pragma once

#include "camera/cameras.h"
#include "mesh/mesh.h"
#include "skeleton/skeleton.h"

/* The body starts in frame `origin`. The masks may be soft, and may have other frames too. The
 * cameras have any paths for all the poses' frames. */
bool pc_hull_of_key_frames(const struct pc_skeleton *body, const struct pc_cameras *cameras,
                           const char *poses, const char *masks, int origin, struct pc_mesh *hull,
                           struct pc_error *err);
