/* UV parameterisation of one chart, with its lengths kept as nearly as can be. */
#pragma once

#include "mesh/mesh.h"

/* Sets the UVs of the chart's triangles, in metres, turned to fit the smallest upright box. Those
 * that come out crushed, turned over or on top of another are marked in `rejected`, and the rest
 * are unmarked; a lone triangle is never rejected. Gives the mean change in the edges' lengths, as
 * a share. Threads may flatten different charts at once. */
float pc_flatten_chart(struct pc_mesh *mesh, const int *triangles, int count, bool *rejected);
