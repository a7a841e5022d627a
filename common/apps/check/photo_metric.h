/* Photo-consistency: how well the cameras agree on the colours of a mesh's surface. */
#pragma once

#include "apps/check/hypothesis.h"
#include "mesh/mesh.h"

/* No wrong placement or hypothesis reaches this by chance. */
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

/* The mesh has some area, and is of about that size. The result refers to the cameras and
 * pictures. */
struct pc_point_pairs pc_sample_point_pairs(const struct pc_mesh *mesh, float size, int pair_count,
                                            const struct pc_cameras *cameras,
                                            const struct pc_image_set *pictures);

/* Fails, and says how, if the pictures show the surface elsewhere or not at all. */
bool pc_check_photo_consistency(const struct pc_point_pairs *points, struct pc_error *err);

/* Its cost is 1 less the correlation. The pairs must outlive it. */
struct pc_consistency_metric pc_photo_metric(const struct pc_point_pairs *points);
