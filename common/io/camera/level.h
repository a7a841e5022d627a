/* Levelling a calibration: finding the floor, and making it horizontal. */
#pragma once

#include "io/camera/import.h"

/* What is known of the floor, the surest first. */
struct pc_floor_hints {
    int camera; /* whose height is known, or -1 */
    double height;
    int subject_count; /* points of a subject that stands on the floor */
    const pc_vec3 *subject;
    float clearance; /* of the lowest of those above it, as a fraction of their height */
};

/* Turns and moves the import's cameras so that `up` is up and the floor is at zero along it.
 * Without a hint, the scene's points or the origin show the floor; a warning says if it is a mere
 * guess. */
void pc_level(struct pc_import *import, const struct pc_floor_hints *hints, pc_vec3 up);
