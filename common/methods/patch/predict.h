/* Where the mesh is expected in a new frame, and the shape that it falls back on there. */
#pragma once

#include "deform/deformer.h"
#include "methods/patch/rigid.h"

struct pc_predictor {
    struct pc_patch_context *context;
    struct pc_rigid_aligner rigid;
    struct pc_mesh rest;
    pc_vec3 *before;  /* the positions a frame earlier */
    pc_vec3 *bending; /* how far each vertex then moved, besides the rigid motion */
    float *relaxation;
    pc_mat3 *turns;
    pc_float4 *deltas, *rest_deltas; /* the former are the shape to fall back on */
};

void pc_predictor_init(struct pc_predictor *predictor, struct pc_patch_context *context);
void pc_predictor_free(struct pc_predictor *predictor);
void pc_predictor_list_state(struct pc_predictor *predictor, struct pc_checkpoint *state);

/* Moves the stage's mesh on to the pictures now shown, and sets the bows for that deformer.
 * `support` is how well the pictures held each vertex in the last frame, from 0 to 1. */
void pc_predict_frame(struct pc_predictor *predictor, struct pc_deformer *deformer,
                      const float *support);

/* The same for a mesh that is in its place already. */
void pc_predict_shape(struct pc_predictor *predictor, struct pc_deformer *deformer,
                      const float *support);
