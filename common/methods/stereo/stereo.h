/* A frame's pictures to a depth map for each camera of a pair, and one surface. */
#pragma once

#include "methods/stereo/match.h"
#include "methods/stereo/tsdf.h"

struct pc_stereo_params {
    int level;       /* a depth for every 2^level pixels each way; -1 goes by the pictures' size */
    float near, far; /* 0 leaves them to each pair */
    float voxel;     /* 0 goes by the cells */
    bool isolates;   /* see pc_pair_matcher */
};

struct pc_stereo {
    const struct pc_cameras *cameras;
    struct pc_stereo_params params;
    int pair_count;
    struct pc_stereo_pair *pairs;
    pc_vec2 **rays;            /* for each camera; NULL if it is in no pair */
    struct pc_depth_map *maps; /* likewise, of no size */
    struct pc_pair_matcher matcher;
    struct pc_tsdf tsdf;
    struct pc_mesh filling;
    bool *is_unmeasured;
};

/* The cameras must outlive it. Free it even on failure. */
bool pc_stereo_init(struct pc_stereo *stereo, const struct pc_cameras *cameras,
                    struct pc_stereo_params params, struct pc_error *err);
void pc_stereo_free(struct pc_stereo *stereo);

/* Sets the maps, and the surface. `masks` may be NULL. */
void pc_stereo_scan(struct pc_stereo *stereo, const struct pc_image_set *pictures,
                    const struct pc_image_set *masks, struct pc_mesh *surface);

/* Adds the parts of a rough surface, such as a hull, that the maps neither show nor see through. */
void pc_stereo_fill(struct pc_stereo *stereo, const struct pc_mesh *rough, struct pc_mesh *surface);
