/* Other programs' calibrations. pc-calib(1) lists the formats and their conventions. */
#pragma once

#include "base/warnings.h"
#include "camera/exact.h"

/* Starts zeroed, but for the first group. */
struct pc_import {
    struct pc_warnings *warnings; /* may be NULL */
    bool wants_points;

    const char *format;    /* its name, for a message */
    double unit;           /* metres to one of its lengths, where the format fixes that; else 0 */
    bool has_sensor_sizes; /* so smaller footage is a window in the middle of the sensor */
    struct pc_exact_cameras cameras;
    int point_count; /* of the scene, if they are wanted and it has any */
    pc_dvec3 *points;
};

/* Recognises a file, or the calibration within a folder. Free the import even on failure. */
bool pc_import_calibration(const char *path, struct pc_import *import, struct pc_error *err);
void pc_import_free(struct pc_import *import);
