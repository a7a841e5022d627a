/* Cameras that move, as animated glTF cameras. */
#pragma once

#include "apps/export/export.h"
#include "io/mesh/glb.h"

/* For a performance that has been read to its end, and has paths. Adds a node for each camera to
 * `roots`, and channels to the animation, whose times are that accessor. */
void pc_write_gltf_cameras(const struct pc_performance *performance, struct pc_glb *glb,
                           json_t *roots, int times);
