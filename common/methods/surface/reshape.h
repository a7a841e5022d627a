/* Improves a template that was only a guess. Whatever way the fitted surface stands off the skinned
 * one, frame after frame, is the actor's shape and not a passing fold. */
#pragma once

#include "methods/surface/skinned_graph.h"

/* Moves the drape's shape by `share` of how far the `fitted` mesh, which has normals, stands off
 * it. The patches move back by as much, so the drape's vertices stay about where they are. */
void pc_reshape(struct pc_skinned_graph *drape, const struct pc_mesh *fitted,
                const struct pc_csr *neighbours, float share);
