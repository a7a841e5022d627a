/* Inpainting on a mesh: extends values known at some vertices smoothly over the rest. */
#pragma once

#include "mesh/mesh.h"

/* Scratch space, which starts zeroed. */
struct pc_filler {
    int *start, *others; /* a CSR index of neighbours */
    int *open;           /* the triangles with an unknown corner */
    int *ring, *queue;
};

/* A value is known where its weight is above 0. A piece with none known takes `fallback`. */
void pc_mesh_fill(struct pc_filler *filler, const struct pc_mesh *mesh, const float *weights,
                  pc_vec3 fallback, pc_vec3 *values);
void pc_filler_free(struct pc_filler *filler);
