/* How well a camera is calibrated. */
#pragma once

#include "base/limits.h"

enum pc_camera_parameter {
    PC_TURN_X, /* radians about the camera's own axes */
    PC_TURN_Y,
    PC_TURN_Z,
    PC_CENTRE_X, /* metres in the world */
    PC_CENTRE_Y,
    PC_CENTRE_Z,
    PC_DELAY,     /* frames */
    PC_READOUT_X, /* frames */
    PC_READOUT_Y,
    PC_FOCAL,  /* the logarithm of fx and fy together */
    PC_ASPECT, /* that of fy alone */
    PC_CX,     /* pixels */
    PC_CY,
    PC_K1,
    PC_K2,
    PC_K3,
    PC_P1,
    PC_P2,
    PC_K4, /* a fisheye's last term */
    PC_CAMERA_PARAMETERS
};

/* The picture is cut into so many cells each way, to say where it had observations. */
enum { PC_COVERAGE_CELLS = 8 };

struct pc_camera_errors {
    char name[PC_NAME_SIZE];
    int observation_count, outlier_count;
    double mean, median;         /* reprojection errors in pixels; the mean is without outliers */
    unsigned long long coverage; /* a bit for each cell, row by row */
    double deviations[PC_CAMERA_PARAMETERS]; /* standard ones; 0 if held */
};
