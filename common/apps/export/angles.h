/* The first human actor's joint angles, foot contacts and centre of mass, as tables. See
 * perfcap-biomechanics(7). */
#pragma once

#include "base/warnings.h"
#include "methods/angles/postures.h"

/* Any may be NULL. */
struct pc_angle_paths {
    const char *motion; /* OpenSim's .mot */
    const char *angles, *gait;
};

/* Reads opened postures to their end. */
bool pc_export_angles(struct pc_postures *postures, struct pc_angle_paths paths,
                      struct pc_warnings *warnings, struct pc_error *err);
