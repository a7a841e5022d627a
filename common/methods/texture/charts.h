/* Cutting a surface into charts: compact patches that face one way, and so flatten well. */
#pragma once

#include "math/csr.h"
#include "mesh/mesh.h"

/* Groups the `wanted` triangles. A chart's flatness is the length of its mean normal: 1 for a plane
 * and 0.5 for a hemisphere. None grows past `least_flatness`, unless to take in a scrap. At 0 each
 * connected piece is a chart, and above 1 each triangle. */
void pc_cut_charts(const struct pc_mesh *mesh, const bool *wanted, float least_flatness,
                   struct pc_csr *charts);
