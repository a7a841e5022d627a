/* Compresses a mesh's motion into morph targets (shapes) and their weights, a segment at a time. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "base/machine.h"
#include "math/vector.h"

/* What a segment may have: WebGL 2 promises no more layers of a texture than the first, and an
 * editor makes a key of each weight. */
enum { PC_MOST_SHAPES = 256, PC_MOST_WEIGHTS = 1 << 20 };

/* A quantised shape's offsets are whole multiples of 1 / 127, from -1 to 1. */
enum { PC_SHAPE_LEVELS = 127 };

struct pc_morph_job {
    int vertex_count, frame_count;
    float tolerance; /* no vertex will be further from its place */
    bool may_quantise;

    void *context;
    void (*read)(void *context, int frame, pc_vec3 *positions);
    /* Is given a segment's shapes in their order. */
    void (*store)(void *context, const pc_vec3 *offsets, bool is_quantised);
};

struct pc_morphs {
    int first_frame, frame_count, shape_count;
    pc_vec3 *rest;  /* the positions at no weight, which are its first frame's */
    float *weights; /* from 0 to 1, by frame and then shape */
};

/* As many frames from `first_frame` on as the limits allow, and at least two if there are.
 * The caller frees the result's two arrays. */
struct pc_morphs pc_encode_morphs(const struct pc_morph_job *job, int first_frame);

enum { PC_COMPONENT_BATCH = 8 };

/* For each of a batch, sums the rows times its `row_count` shares. Rows and sums are `stride`
 * apart, and `length` is whole vectors. */
PC_DECLARE_KERNEL(pc_combine_rows_kernel, const float *rows, ptrdiff_t stride, int row_count,
                  const float *shares, ptrdiff_t length, float *sums);

/* Takes the multiple of the offsets that fits best, up to `most`, out of a row of whole vectors. */
PC_DECLARE_KERNEL(pc_remove_component_kernel, float *row, const float *offsets, ptrdiff_t size,
                  float squares, float most, float *weight);
