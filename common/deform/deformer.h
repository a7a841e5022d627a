/* Laplacian deformation: the displacements that minimise stretching and bending, and a quadratic
 * data term at each vertex. deformer.c derives it. */
#pragma once

#include "deform/vertex_terms.h"
#include "mesh/laplacian.h"
#include "solve/pcg.h"

struct pc_elasticity {
    float stretching, bending;
    float squaring; /* the share of the Laplacian's square in the bending operator */
    float anchor;   /* a small share of the elasticity, to fix a component without data */
};

struct pc_deformer {
    int count;
    struct pc_elasticity elasticity;
    struct pc_laplacian laplacian;
    struct pc_vertex_term *terms; /* the caller adds to them, and each solve clears them */
    pc_float4 *displacements;     /* the result */

    /* The preconditioner, and the mean diagonal of each term's Hessian when it was factorised.
     * Those are all that one solve hands on to the next. */
    struct pc_sparse *factor;
    struct pc_supernodal supernodal;
    float *factored_stiffness;
    bool is_factorised;
    struct pc_pcg pcg;
    pc_float4 *scratch[2];
};

void pc_deformer_init(struct pc_deformer *deformer, const struct pc_mesh *mesh,
                      struct pc_elasticity elasticity);
void pc_deformer_free(struct pc_deformer *deformer);

/* Factorises ahead of the next solve, once `factored_stiffness` is loaded from a checkpoint. */
void pc_deformer_resume(struct pc_deformer *deformer);

/* Takes the Laplacian from another shape of the mesh. */
void pc_deformer_update_weights(struct pc_deformer *deformer, const struct pc_mesh *mesh);

/* deltas = L positions: the Laplacian (differential) coordinates, which hold the local shape. */
void pc_laplacian_coordinates(struct pc_deformer *deformer, const pc_vec3 *positions,
                              pc_float4 *deltas);

/* Finds the displacements, in at most `iterations` steps, and adds them to `positions`. The mesh is
 * drawn towards the Laplacian coordinates `deltas`, or if that is NULL, keeps those that it has. */
void pc_deform(struct pc_deformer *deformer, const pc_float4 *deltas, int iterations,
               pc_vec3 *positions);
