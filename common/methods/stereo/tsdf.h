/* TSDF fusion of depth maps (Curless and Levoy, 1996): the surface is where the weighted mean of
 * their truncated signed distances is zero. Only blocks that some depth falls in are sampled. */
#pragma once

#include "camera/cameras.h"
#include "math/key_table.h"
#include "mesh/isosurface.h"
#include "methods/stereo/depth.h"

/* Starts zeroed. */
struct pc_tsdf {
    struct pc_isosurface *surface;
    struct pc_key_table table;
    struct pc_tsdf_block *blocks;
    pc_vec3 *points;
    float *values;
    int *components, *sizes;
    bool *keep;
};

/* There is a map for each camera, of no size if it has no depths. A `voxel` of 0 is four cells. The
 * surface is open, faces the cameras, and may be empty. */
void pc_fuse_depths(struct pc_tsdf *tsdf, const struct pc_cameras *cameras,
                    const struct pc_depth_map *maps, float voxel, struct pc_mesh *surface);
void pc_tsdf_free(struct pc_tsdf *tsdf);
