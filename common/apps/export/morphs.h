/* Compresses a mesh's motion into few morph targets (shapes), and their weights in each frame. */
#pragma once

#include <stddef.h>

#include "math/vector.h"

struct pc_morph_weight {
    int frame, shape;
    float value;
};

struct pc_morphs {
    int shape_count;
    size_t weight_count;
    struct pc_morph_weight *weights; /* from 0 to 1, by frame and then shape; the rest are 0 */
    pc_vec3 *rest;                   /* the offsets at no weight */
};

/* Is given each shape's offsets, in order, as soon as they are known. */
typedef void pc_shape_sink(void *context, const pc_vec3 *offsets);

struct pc_morph_encoder;

/* No vertex will be further than the tolerance from its place. */
struct pc_morph_encoder *pc_morph_encoder_new(int vertex_count, float tolerance,
                                              pc_shape_sink *sink, void *context);

/* The next frame's offsets from some fixed mesh. */
void pc_morph_encoder_add(struct pc_morph_encoder *encoder, const pc_vec3 *offsets);

/* Frees the encoder. The caller frees the result's two arrays. */
struct pc_morphs pc_morph_encoder_finish(struct pc_morph_encoder *encoder);
