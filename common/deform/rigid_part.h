/* Rigid stabilisation: the motion of the part of a mesh that moves as one, such as the skull. */
#pragma once

#include "math/similarity.h"
#include "mesh/mesh.h"

struct pc_rigid_part {
    struct pc_mesh first;
    float *areas;        /* of the vertices that may belong; else 0 */
    float *mean_squares; /* each vertex's mean squared residual, in the frames so far */
    float *weights, *scratch;
    int frame_count;
    struct pc_similarity motion; /* from the first frame to the last one given */
    float residual;              /* the median distance from that, in metres */
};

/* `region` may be NULL. */
void pc_rigid_part_init(struct pc_rigid_part *part, const struct pc_mesh *first,
                        const bool *region);
void pc_rigid_part_free(struct pc_rigid_part *part);

/* The mesh has the first one's vertices. */
void pc_rigid_part_follow(struct pc_rigid_part *part, const struct pc_mesh *mesh);
