/* Taubin's lambda-mu filter: smoothing that shrinks a surface little. */
#pragma once

#include "math/float4.h"
#include "mesh/mesh.h"

/* One round on a closed mesh: each vertex moves by the share lambda > 0 of the way to the mean of
 * its neighbours, and then by mu < 0, which gives back the volume. `scratch` has room for each
 * vertex. */
void pc_taubin_smooth(struct pc_mesh *mesh, float lambda, float mu, pc_float4 *scratch);
