/* What a scanner would make of a mesh: noisy, and unrelated from one key to the next. */
#pragma once

#include "mesh/mesh.h"

/* Both want a mesh with normals, and move each point along its normal with a deviation of `noise`
 * metres. */
void pc_scan_surface(const struct pc_mesh *mesh, uint32_t key, float noise, struct pc_mesh *scan);

/* A point with its normal from about every second triangle. */
void pc_scan_points(const struct pc_mesh *mesh, uint32_t key, float noise, struct pc_mesh *scan);
