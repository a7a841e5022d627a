/* The default pose tracker. methods/pose/energy.h has its energy, and default.c its steps. */
#pragma once

#include "methods/pose/method.h"

/* A rough pose is for a surface to start from. It leaves out the photometric term and the sharpest
 * edges, which cost most, and which loose clothes mislead. */
enum pc_pose_quality { PC_POSE_FINE, PC_POSE_ROUGH };

struct pc_pose_method *pc_default_pose_method(const struct pc_skeleton *body,
                                              const struct pc_cameras *cameras,
                                              enum pc_pose_quality quality, bool has_keypoints);
