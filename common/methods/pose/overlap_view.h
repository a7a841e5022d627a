/* One camera's part of the sum of Gaussians: its Image Gaussians in tiles of neighbours, and for
 * each tile the Model Gaussians that may come to overlap it, found once in a frame. */
#pragma once

#include "gauss/medium.h"
#include "gauss/quadtree.h"
#include "math/csr.h"
#include "methods/pose/overlap.h"

#define PC_OVERLAP_VALUE_SCALE 0.4F /* see pc_discount_value */

/* A lane that is left over has no area. */
struct pc_image_tile {
    float x[PC_MAX_LANES], y[PC_MAX_LANES], variance[PC_MAX_LANES];
    float area[PC_MAX_LANES]; /* at the body, in units of its size squared */
    pc_vec2 low, high;        /* a box round the middles */
    float widest;             /* variance */
    int first_pair, pair_count;
};

struct pc_tile_pair {
    float factor[PC_MAX_LANES]; /* colour similarity, times both factors of the overlap */
    int model;
};

/* A Model Gaussian in the picture, and what an evaluation sums for it, lane by lane. */
struct pc_model_gaussian {
    struct pc_gaussian gaussian; /* its sigma is 0 if it is out of sight */
    float by_x[PC_MAX_LANES], by_y[PC_MAX_LANES];
    float matched[PC_MAX_LANES]; /* its overlaps times their areas, before they are clamped */
};

/* A pair's overlaps, kept until its tile's sums are known. */
struct pc_pair_overlap {
    float value[PC_MAX_LANES], gradient[PC_MAX_LANES];
    int model;
};

/* Starts zeroed, and keeps its memory from frame to frame. */
struct pc_overlap_view {
    const struct pc_camera *camera;
    float span; /* the body's size in pixels */
    bool normalised;
    int model_count, tile_count;
    struct pc_model_gaussian *models;
    struct pc_image_tile *tiles;
    struct pc_tile_pair *pairs;
    struct pc_pair_overlap *overlaps;
    double covered; /* the area, at the last evaluation */
    pc_vec3 *by_centres;

    struct pc_quadtree tree;
    struct pc_csr blocks;
    int *block_of;
};

/* Fixes each Model Gaussian's size in the picture for the frame. */
void pc_overlap_view_set(struct pc_overlap_view *view, const struct pc_paper_pose_params *params,
                         const struct pc_view *input, const struct pc_blob *blobs, int count,
                         float size);
void pc_overlap_view_free(struct pc_overlap_view *view);

/* Fills `covered` and `by_centres`, its gradient. */
void pc_overlap_view_evaluate(struct pc_overlap_view *view, const struct pc_blob *blobs);

/* The share of a Model Gaussian that lay on its own colour at the last evaluation. */
float pc_overlap_view_match(const struct pc_overlap_view *view, int model);

/* Adds to the models' sums, and to each lane's area covered. */
PC_DECLARE_KERNEL(pc_cover_kernel, struct pc_overlap_view *view, float *covered);
