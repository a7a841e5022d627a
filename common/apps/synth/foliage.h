/* Blades of grass and leaves: loose triangles, seen from both sides, that the wind moves. */
#pragma once

#include <stdint.h>

#include "mesh/mesh.h"

/* These add to a mesh. The tallest blades are `height` metres tall. */
void pc_plant_grass(struct pc_mesh *mesh, uint32_t key, float height);
void pc_plant_bushes(struct pc_mesh *mesh, uint32_t key);

/* Where the wind has taken a point of a plant. */
pc_vec3 pc_apply_wind(pc_vec3 rest, float time);
