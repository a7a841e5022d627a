/* Silhouette consistency: every ray of the rest frame's masks that meets its hull must meet the
 * carved shape too. A ghost hides behind true parts in every view, and a true hand does not. So
 * this tells a hand that tracking has lost from a flap that is not there. */
#pragma once

#include "math/csr.h"
#include "methods/carve/cones.h"
#include "methods/carve/volume.h"

struct pc_mask_ray {
    float wanted; /* what the field should reach somewhere on it */
    int highest;  /* the voxel where the field was last highest, and so likely reaches it again */
    float shortfall;
};

/* One camera's rays, each about a voxel wide: those that want anything. */
struct pc_ray_grid {
    struct pc_csr voxels; /* of each ray */
    struct pc_mask_ray *rays;
    int short_count, *short_rays;
};

struct pc_mask_rays {
    const struct pc_volume *volume;
    int camera_count;
    struct pc_ray_grid grids[PC_MAX_CAMERAS];
};

/* `hull` is the field of the cones. */
void pc_mask_rays_init(struct pc_mask_rays *rays, const struct pc_volume *volume,
                       const struct pc_mask_cones *cones, const float *hull);
void pc_mask_rays_free(struct pc_mask_rays *rays);

/* For each voxel, the most by which the field falls short on a ray through it; at least 0. With a
 * `falloff`, it is less by that share of how far the voxel is below the highest on the ray. */
void pc_mask_rays_shortfall(struct pc_mask_rays *rays, const float *field, float falloff,
                            float *shortfalls);
