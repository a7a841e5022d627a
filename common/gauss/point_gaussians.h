/* Point Gaussians: small model Gaussians attached to points in space, which measure how much of a
 * colour a picture has beneath them. Surface and Border Gaussians (Robertini and others 2016) are
 * made of these.
 *
 * The value of one, s, is the sum over Image Gaussians i of C_si o_si sigma_i / (sigma_s pi / 2),
 * with o the normalised overlap of gauss/gaussian.h and C the similarity of their colours, or 1
 * less that if s is inverted. The last factor makes the value 1 on its own colour, however the
 * quadtree has cut that up; without it, points would drift to where the squares are small. */
#pragma once

#include "gauss/colour.h"
#include "gauss/quadtree.h"

struct pc_point_gaussian {
    struct pc_gaussian gaussian;
    bool is_inverted; /* it matches any colour but its own */
    float weight;
    int point;
    pc_vec3 origin;     /* where the point is when the Gaussian is as given */
    pc_vec3 by_x, by_y; /* from there on the projection is linear, with these gradients */
};

struct pc_colour_match {
    float tolerance;   /* the distance between two colours at which they stop matching */
    float value_scale; /* see pc_discount_value */
};

static inline float pc_match_colours(struct pc_colour_match match, pc_vec3 a, pc_vec3 b)
{
    return pc_colour_similarity(pc_discount_value(a, match.value_scale),
                                pc_discount_value(b, match.value_scale),
                                1 / pc_square(match.tolerance));
}

/* An Image Gaussian for each lane of a block. A lane that has run out has a factor of 0. */
struct pc_overlap_row {
    float x[PC_MAX_LANES], y[PC_MAX_LANES]; /* from the point Gaussian as given */
    float variance[PC_MAX_LANES], factor[PC_MAX_LANES];
};

struct pc_point_gaussian_block {
    int32_t points[PC_MAX_LANES];
    float origin[3][PC_MAX_LANES], by_x[3][PC_MAX_LANES], by_y[3][PC_MAX_LANES];
    float variance[PC_MAX_LANES];
    float overlap_sum[PC_MAX_LANES], gradient[3][PC_MAX_LANES]; /* weighted, as last evaluated */
    int first_row, row_count;
};

/* The point Gaussians in one picture, each with the Image Gaussians that it overlaps while it moves
 * by about a sigma or less. Starts zeroed, and keeps its memory when cleared. */
struct pc_point_gaussians {
    int count;
    struct pc_point_gaussian_block *blocks;
    struct pc_overlap_row *rows;
};

/* How far from a point Gaussian its Image Gaussians lie, at most, in sigmas. */
#define PC_OVERLAP_REACH 3.2F

/* The quadtree that suits point Gaussians of `sigma` pixels. */
struct pc_quadtree_params pc_quadtree_params_for(const struct pc_image *picture, float sigma);

void pc_point_gaussians_add(struct pc_point_gaussians *models,
                            const struct pc_point_gaussian *model, const struct pc_quadtree *tree,
                            struct pc_colour_match match);

/* Adds a Border Gaussian, a pair: `model` moved a sigma against the unit direction `outwards`, and
 * a sigma along it one of the background's colour, or the inverse if that is NULL. */
void pc_point_gaussians_add_border(struct pc_point_gaussians *models,
                                   struct pc_point_gaussian model, pc_vec2 outwards,
                                   const pc_vec3 *background, const struct pc_quadtree *tree,
                                   struct pc_colour_match match);

void pc_point_gaussians_evaluate(struct pc_point_gaussians *models, const pc_vec3 *points);

/* The weighted sum of the last values. Adds its gradient by the points to `gradient`. */
double pc_point_gaussians_total(const struct pc_point_gaussians *models, pc_vec3 *gradient);

void pc_point_gaussians_free(struct pc_point_gaussians *models);

PC_DECLARE_KERNEL(pc_point_gaussians_kernel, struct pc_point_gaussians *models,
                  const pc_vec3 *points);
