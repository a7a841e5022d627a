/* Improves a template that was only a guess. An offset of the fitted surface from the skinned one
 * that lasts, frame after frame, is the actor's shape and not a passing fold. */
#pragma once

#include "methods/surface/skinned_graph.h"

/* Moves the graph's shape by `share` of its offset to the `fitted` mesh, which has normals. The
 * patches move back by as much, so the placed vertices stay about where they are. */
void pc_reshape(struct pc_skinned_graph *graph, const struct pc_mesh *fitted,
                const struct pc_csr *neighbours, float share);
