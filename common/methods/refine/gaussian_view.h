/* One camera's part of the similarity term: the pairs of Surface and Image Gaussians that can
 * overlap during a frame, found once, and laid out for the vector unit.
 *
 * A Surface Gaussian moved by k along its normal stays on a line in the picture. With z its depth
 * and z0 that at k = 0, it is (z0 / z) k speed pixels along the line, and its standard deviation is
 * (z0 / z) times the first. That is exact for a pinhole; the lens's distortion is taken as linear
 * over those few pixels. So a pair needs only the Image Gaussian's place along and across the line.
 */
#pragma once

#include "math/csr.h"
#include "methods/refine/gaussian_frame.h"
#include "methods/refine/gaussian_params.h"

/* The pairs outgrow the caches, and their size sets the speed. So one word holds an Image
 * Gaussian's number and, in these low bits, the base-2 logarithm of its square's side. */
enum { PC_SIDE_BITS = 4 };

enum { PC_ROWS_AHEAD = 12 }; /* how far the kernel fetches ahead of itself */

/* A pair for each Surface Gaussian of a block. A lane that has run out has a factor of 0. */
struct pc_pair_row {
    float along[PC_MAX_LANES], across_squared[PC_MAX_LANES];
    float factor[PC_MAX_LANES]; /* colour similarity, times the image's factor of the overlap */
    int32_t image_and_side[PC_MAX_LANES];
};

/* A row's derivatives at the last evaluation. A thread reuses them for each camera. */
struct pc_gradient_row {
    int32_t image[PC_MAX_LANES];
    float derivative[PC_MAX_LANES]; /* of the overlap by k */
};

/* Surface Gaussians with about as many pairs each. */
struct pc_surface_block {
    float sigma[PC_MAX_LANES];     /* pixels, at k = 0 */
    float speed[PC_MAX_LANES];     /* pixels for each unit of k, at k = 0 */
    float recession[PC_MAX_LANES]; /* z / z0 = 1 + k recession */
    int first_row, row_count;
};

/* Starts zeroed. */
struct pc_gaussian_view {
    struct pc_quadtree tree;
    bool normalised;
    int block_count, row_count;
    struct pc_surface_block *blocks;
    struct pc_pair_row *rows;
    int32_t *vertices; /* for each lane of each block */
    float *gradient;   /* likewise: of the total overlap by k, at the last evaluation */
    int covered_count; /* Image Gaussians that are in a pair; the rows number these */
    float *coverage;   /* a spare for each lane, then the sum of the overlaps of each, up to 1 */

    /* Scratch space for pairing. */
    struct pc_paired_surface *surfaces;
    struct pc_gaussian_pair *pairs;
    int *pair_counts, *covered_number;
    struct pc_csr by_pair_count;
};

/* `unit` is the metres in a unit of k; `colours` are the vertices', in the hexcone. */
void pc_gaussian_view_pair(struct pc_gaussian_view *view, const struct pc_gaussian_frame *frame,
                           int camera, const pc_vec3 *colours,
                           const struct pc_gaussian_params *params, float unit);
void pc_gaussian_view_free(struct pc_gaussian_view *view);

/* The sum over the Image Gaussians of min(coverage, 1). `derivatives` has room for each row. */
double pc_gaussian_view_evaluate(struct pc_gaussian_view *view, const float *k,
                                 struct pc_gradient_row *derivatives);

PC_DECLARE_KERNEL(pc_overlap_kernel, struct pc_gaussian_view *view, const float *k,
                  struct pc_gradient_row *derivatives);
