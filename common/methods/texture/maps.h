/* The maps with which a mesh can be lit anew. */
#pragma once

#include "methods/texture/bake.h"

/* After pc_bake, with the same mesh and views. The albedo is the texture without its shading. The
 * normals are in tangent space, as glTF has them: red is to the picture's right, and green up it.
 */
void pc_bake_maps(struct pc_baker *baker, const struct pc_mesh *mesh, const struct pc_views *views,
                  struct pc_image *albedo, struct pc_image *normals);
