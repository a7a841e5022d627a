/* How well the cameras agree on the pattern of a mesh's surface. */
#pragma once

#include "apps/check/hypothesis.h"
#include "mesh/mesh.h"

/* No wrong placing or pairing reaches this by luck. */
#define PC_CLEAR_CORRELATION 0.5F

/* Two nearby points of the surface. */
struct pc_point_pair {
    pc_vec3 ends[2], colour_step;
    bool is_seen[PC_MAX_CAMERAS];
};

struct pc_point_pairs {
    const struct pc_cameras *cameras;
    const struct pc_image_set *pictures;
    float size;
    bool has_colours; /* of its own, which count as one more camera */
    int count;
    struct pc_point_pair *pairs; /* the caller frees them */
};

/* The mesh has some area, and is of about that size. The rig and pictures must outlive the result.
 */
struct pc_point_pairs pc_sample_point_pairs(const struct pc_mesh *mesh, float size, int pair_count,
                                            const struct pc_cameras *cameras,
                                            const struct pc_image_set *pictures);

/* Fails, and says how, if the pictures show the surface elsewhere or not at all. */
bool pc_check_photo_consistency(const struct pc_point_pairs *pattern, struct pc_error *err);

/* Their misfit is 1 less the agreement. The pattern must outlive them. */
struct pc_consistency_metric pc_photo_metric(const struct pc_point_pairs *pattern);
