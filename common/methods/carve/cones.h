/* The silhouette cones of one frame, as a signed distance in space. */
#pragma once

#include "base/machine.h"
#include "camera/cameras.h"
#include "image/image.h"

/* A mask's signed distance transform, in cells of a few pixels. */
struct pc_mask_cone {
    int shrink;
    struct pc_window window; /* in cells */
    float *distances;        /* positive inside; in voxels at a depth of 1 m */
};

/* Starts zeroed, but for the first two fields. */
struct pc_mask_cones {
    float voxel;
    int tolerance; /* masks that may be wrong about a point; -1 is one in ten */

    const struct pc_cameras *cameras;
    struct pc_mask_cone items[PC_MAX_CAMERAS];
};

/* The cameras must outlive their use. `middle` is about where the subject is. */
void pc_mask_cones_set(struct pc_mask_cones *cones, const struct pc_cameras *cameras,
                       const struct pc_image_set *masks, pc_vec3 middle);
void pc_mask_cones_free(struct pc_mask_cones *cones);

struct pc_cone_query {
    int first, end; /* the cameras to ask */
    int min_views;
    float unseen; /* the value of a point that is in view of fewer than that */
};

/* The truncated field of the cones' intersection, at some points. */
void pc_mask_cones_sample(const struct pc_mask_cones *cones, struct pc_cone_query query,
                          const pc_vec3 *points, int count, float *values);

PC_DECLARE_KERNEL(pc_cone_depth_kernel, const struct pc_mask_cones *cones,
                  struct pc_cone_query query, const pc_vec3 *points, int count, float *values);
