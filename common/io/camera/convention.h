/* Conventions for camera extrinsics that differ from ours. */
#pragma once

#include "camera/exact.h"

enum pc_convention {
    PC_OUR_CONVENTION = 0,
    PC_CAMERA_TO_WORLD = 1,
    PC_OPENGL_AXES = 2,    /* the camera looks along -z, with y up */
    PC_MIRRORED_WORLD = 4, /* a bare matrix of a left-handed world, which faces away when split */
};

/* Takes the camera's pose as written in that convention, and rewrites it in ours. */
void pc_convert_pose(struct pc_exact_camera *camera, enum pc_convention convention);
