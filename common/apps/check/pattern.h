/* How well the cameras agree on the pattern of a mesh's surface. */
#pragma once

#include "apps/check/pairing.h"
#include "mesh/mesh.h"

/* No wrong placing or pairing reaches this by luck. */
#define PC_CLEAR_AGREEMENT 0.5F

/* Two nearby points of the surface. */
struct pc_pattern_pair {
    pc_vec3 ends[2], own_step;
    bool is_seen[PC_MAX_CAMERAS];
};

struct pc_pattern {
    const struct pc_rig *rig;
    const struct pc_views *pictures;
    float size;
    bool has_colours; /* of its own, which count as one more camera */
    int count;
    struct pc_pattern_pair *pairs; /* the caller frees them */
};

/* The mesh has some area, and is of about that size. The rig and pictures must outlive the result.
 */
struct pc_pattern pc_pattern_of(const struct pc_mesh *mesh, float size, int pair_count,
                                const struct pc_rig *rig, const struct pc_views *pictures);

/* Fails, and says how, if the pictures show the surface elsewhere or not at all. */
bool pc_check_pattern(const struct pc_pattern *pattern, struct pc_error *err);

/* Their misfit is 1 less the agreement. The pattern must outlive them. */
struct pc_exhibits pc_pattern_exhibits(const struct pc_pattern *pattern);
