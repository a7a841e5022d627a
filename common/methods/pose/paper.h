/* The tracker of Rhodin and others (2015): equation 11 and a prior, by conjugate gradients. */
#pragma once

#include "gauss/sphere.h"
#include "methods/pose/method.h"

enum pc_paper_rays { PC_RAYS_OF_PIXELS, PC_RAYS_OF_CELLS };

struct pc_paper_pose_params {
    float smoothness; /* m */
    struct pc_ray_samples samples;
    enum pc_paper_rays rays;
    int rays_per_size;    /* pixels are averaged until about this many span the body's size */
    bool hold_visibility; /* fix how much of each Gaussian a camera sees, before each iteration */
    bool normalised;      /* for methods/pose/overlap.h: as in gauss/gaussian.h */
    int iterations;
    float tolerance; /* the distance between two colours at which they stop matching */
    float acceleration_weight;
};

#define PC_PAPER_POSE_DEFAULTS                                                                     \
    ((struct pc_paper_pose_params){.smoothness = PC_PAPER_SMOOTHNESS,                              \
                                   .samples = PC_PAPER_SAMPLES,                                    \
                                   .rays_per_size = 80,                                            \
                                   .iterations = 40,                                               \
                                   .tolerance = 0.1F,                                              \
                                   .acceleration_weight = 0.003F})

struct pc_pose_method *pc_paper_pose_method(const struct pc_skeleton *body,
                                            const struct pc_cameras *cameras,
                                            const struct pc_paper_pose_params *params);
