/* Winding numbers: how many times a closed mesh encloses a point. */
#pragma once

#include "mesh/mesh.h"

/* 0 outside, 1 inside, and more where parts overlap. */
void pc_winding_numbers(const struct pc_mesh *mesh, const pc_vec3 *points, int count, int *numbers);
