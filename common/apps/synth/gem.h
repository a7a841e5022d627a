/* The test object of Robertini and others (2017): a sphere of 42 vertices with random colours. */
#pragma once

#include <stdint.h>

#include "mesh/mesh.h"

enum { PC_GEM_VERTICES = 42 };

/* An icosahedron, split once, on the unit sphere. */
void pc_gem_build(struct pc_mesh *mesh);

/* From 0 to 255. */
pc_vec3 pc_gem_colour(uint32_t key, int vertex);

/* A vertex at `place` from the middle moves outwards by up to `relief` either way, and then by up
 * to `scatter` along each axis. */
pc_vec3 pc_gem_displace(uint32_t key, int vertex, pc_vec3 place, float relief, float scatter);
