/* Ghosts, or phantom volumes, are components of a hull where nothing is: the cones of different
 * objects cross there, or a hole in a mask leaves a bubble. They cover no pixels that the other
 * components do not. */
#pragma once

#include "camera/cameras.h"
#include "math/csr.h"
#include "mesh/mesh.h"

/* Scratch space; starts zeroed. */
struct pc_ghost_filter {
    int *components, *ranks;
    bool *keep;
    struct pc_csr members;
    pc_vec3 *samples;
    uint8_t *sample_ranks;
    int camera_count;
    struct pc_component_cells *coverages;
};

/* `spacing` is the distance between the mesh's vertices, in metres. Returns about how many of them
 * the largest component has. */
int pc_drop_ghosts(struct pc_ghost_filter *filter, const struct pc_cameras *cameras, float spacing,
                   struct pc_mesh *mesh);
void pc_ghost_filter_free(struct pc_ghost_filter *filter);
