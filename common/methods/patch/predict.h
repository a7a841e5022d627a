/* The motion prior: where the mesh is expected in a new frame, and the local shape that the
 * regulariser draws it towards there. */
#pragma once

#include "deform/deformer.h"
#include "methods/patch/rigid.h"

struct pc_predictor {
    struct pc_patch_context *context;
    struct pc_rigid_aligner rigid;
    struct pc_mesh rest;
    pc_vec3 *previous;    /* the positions a frame earlier */
    pc_vec3 *deformation; /* each vertex's last motion, less the rigid part */
    float *relaxation;
    pc_mat3 *rotations;
    pc_float4 *deltas, *rest_deltas; /* Laplacian coordinates: to draw towards, and at rest */
};

void pc_predictor_init(struct pc_predictor *predictor, struct pc_patch_context *context);
void pc_predictor_free(struct pc_predictor *predictor);
void pc_predictor_list_state(struct pc_predictor *predictor, struct pc_checkpoint *state);

/* Moves the context's mesh on by `interval` seconds, and sets the deltas for that deformer.
 * `support` is how well the pictures fixed each vertex in the last frame, from 0 to 1. */
void pc_predict_frame(struct pc_predictor *predictor, struct pc_deformer *deformer,
                      const float *support, float interval);

/* Forgets how the marked vertices have moved of themselves: they are taken to have gone with the
 * others. If all are marked, the mesh is at rest. */
void pc_predictor_forget(struct pc_predictor *predictor, const bool *is_marked);

/* Only sets the deltas, for a mesh that is in place already. */
void pc_predict_shape(struct pc_predictor *predictor, struct pc_deformer *deformer,
                      const float *support);
