/* The order in which the photo-consistency kernels take the triangles. A batch of them costs as
 * much as if each had all the cameras and the most samples of any, so like is put with like. No
 * result depends on the order. */
#pragma once

#include "methods/refine/displacement.h"

/* A set of cameras. Beyond 32, several share a bit. */
typedef uint32_t pc_camera_bits;

static inline pc_camera_bits pc_camera_bit(int camera)
{
    return 1U << camera % 32;
}

/* Starts zeroed. */
struct pc_triangle_batches {
    int count;             /* of triangles, padded with the last to a multiple of PC_MAX_LANES */
    int32_t *triangles;    /* in that order */
    float *sides;          /* likewise: each has the square of this many samples */
    pc_camera_bits *views; /* for each PC_MAX_LANES of them, the cameras that may see any */

    int *morton_order;
    uint64_t *entries;
};

/* Always for one map. `seen_by` has the cameras of each vertex, and `spacing` is in units. */
void pc_batch_triangles(struct pc_triangle_batches *batches, const struct pc_displacement_map *map,
                        const pc_camera_bits *seen_by, float spacing);
void pc_triangle_batches_free(struct pc_triangle_batches *batches);
