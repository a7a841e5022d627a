/* The confidences of the papers' trackers. */
#pragma once

#include "camera/cameras.h"
#include "skeleton/kinematics.h"

/* Of each sphere the cameras have `seen` some amount, and a part of that is a `mismatch`. A joint
 * gets the share that matches on the bones that meet there, if two cameras have it in view. */
void pc_joint_confidences(const struct pc_skeleton *body, const struct pc_cameras *cameras,
                          const struct pc_bone *bones, const float *seen, const float *mismatches,
                          float *confidences);
