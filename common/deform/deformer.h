/* Weighted Laplacian deformation: the smoothest displacements that give way to a pull on each
 * vertex. deformer.c derives it. */
#pragma once

#include "deform/vertex_terms.h"
#include "mesh/laplacian.h"
#include "solve/pcg.h"

struct pc_elasticity {
    float stretching, bending;
    float squaring; /* the share of the Laplacian's square in the bending operator */
    float anchor;   /* a small share of the elasticity, that holds a piece which nothing pulls */
};

struct pc_deformer {
    int count;
    struct pc_elasticity elasticity;
    struct pc_laplacian laplacian;
    struct pc_vertex_term *terms; /* the caller adds to them, and each solve clears them */
    pc_float4 *displacements;     /* the result */

    /* The preconditioner, and the mean stiffness of the pulls that it is for. Those are all that
     * one solve hands on to the next. */
    struct pc_sparse *factor;
    struct pc_supernodal panels;
    float *factored_stiffness;
    bool is_factorised;
    struct pc_pcg pcg;
    pc_float4 *scratch[2];
};

void pc_deformer_init(struct pc_deformer *deformer, const struct pc_mesh *mesh,
                      struct pc_elasticity elasticity);
void pc_deformer_free(struct pc_deformer *deformer);

/* Once `held` is restored, this does what the next solve would begin with. */
void pc_deformer_resume(struct pc_deformer *deformer);

/* Takes the Laplacian from another shape of the mesh. */
void pc_deformer_update_weights(struct pc_deformer *deformer, const struct pc_mesh *mesh);

/* Replaces `bows` by the weighted sum of each vertex's edges: the local shape of the mesh. */
void pc_laplacian_coordinates(struct pc_deformer *deformer, const pc_vec3 *positions,
                              pc_float4 *deltas);

/* Finds the displacements, in at most `iterations` steps, and adds them to `positions`. The mesh is
 * drawn towards the local shape in `bows`, or if that is NULL, keeps the one that it has. */
void pc_deform(struct pc_deformer *deformer, const pc_float4 *deltas, int iterations,
               pc_vec3 *positions);
