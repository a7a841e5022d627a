/* Fills a closed mesh with spheres, and turns them into Gaussians. */
#pragma once

#include "gauss/medium.h"
#include "mesh/mesh.h"

/* Adds up to `count` Gaussians, the most useful first, and fewer once the volume is full. Each has
 * the mean colour of the surface nearest to what it fills, or is white. */
bool pc_pack_mesh(const struct pc_mesh *mesh, int count, struct pc_softness softness, int object,
                  struct pc_medium *medium, struct pc_error *err);
