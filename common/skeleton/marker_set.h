/* Virtual markers: points that are fixed on the anatomical segments, where a gait laboratory would
 * stick its markers, and at the joints' centres. perfcap-biomechanics(7) lists them. */
#pragma once

#include "skeleton/segments.h"

enum { PC_VIRTUAL_MARKER_COUNT = 69 };

struct pc_virtual_marker {
    char name[8], description[48];
    enum pc_body_segment segment;
    pc_vec3 place; /* in the segment's frame in the unscaled model */
};

struct pc_marker_set {
    struct pc_virtual_marker markers[PC_VIRTUAL_MARKER_COUNT];
};

void pc_marker_set_init(struct pc_marker_set *set);

/* Each marker's place in the world, or NaN if the actor is absent. */
void pc_place_markers(const struct pc_marker_set *set, const struct pc_anatomy *anatomy,
                      const struct pc_posture *posture, pc_vec3 *places);
