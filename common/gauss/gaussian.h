/* Isotropic 2D Gaussians: projecting one from space, and the overlap integral of two. */
#pragma once

#include "base/lanes.h"
#include "camera/camera.h"

struct pc_gaussian {
    float x, y, sigma; /* pixels */
    pc_vec3 colour;    /* in the hexcone of gauss/colour.h */
};

/* The standard deviation in pixels of a Gaussian of `sigma` metres at a depth. */
static inline float pc_projected_sigma(const struct pc_camera *camera, float sigma, float depth)
{
    return sigma * pc_camera_focal(camera) / depth;
}

/* The overlap of a model's Gaussian s with a picture's Gaussian i, a distance d apart, is
 *
 *     2 sigma_s^p sigma_i^(2-p) / V  exp(-d^2 / V),      V = sigma_s^2 + sigma_i^2.
 *
 * With p = 1 the Gaussians are normalised: the overlap is at most 1, for two that are the same.
 * With p = 2 they are not, and it is a share of the overlap of i with itself; it then goes on
 * growing with sigma_s. The numerator is split between the two, so a pair's part can be stored. */
static inline float pc_overlap_image_factor(float sigma, bool normalised)
{
    return normalised ? 2 * sigma : 2;
}

static inline pc_floats pc_overlap_model_factor(pc_floats sigma, bool normalised)
{
    return normalised ? sigma : sigma * sigma;
}

struct pc_overlap {
    pc_floats value;
    pc_floats by_distance_squared; /* the derivative of its logarithm by d^2 */
    pc_floats by_log_sigma;        /* and by the logarithm of sigma_s */
};

/* `factor` is the product of the two factors above, and of any weight. */
static inline struct pc_overlap pc_overlap_of(pc_floats factor, pc_floats distance_squared,
                                              pc_floats model_variance, pc_floats image_variance,
                                              bool normalised)
{
    /* Past this exponent the overlap is negligible, and denormal numbers would be slow. */
    const float farthest = 40;
    pc_floats inverse = 1.0F / (model_variance + image_variance);
    pc_floats exponent = pc_lanes_min(distance_squared * inverse, pc_splat(farthest));
    return (struct pc_overlap){
        .value = factor * inverse * pc_lanes_exp(-exponent),
        .by_distance_squared = -inverse,
        .by_log_sigma =
            (normalised ? 1.0F : 2.0F) + 2.0F * model_variance * inverse * (exponent - 1.0F),
    };
}
