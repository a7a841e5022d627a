/* The default way to find a pose. likelihood.c describes it. */
#pragma once

#include "pose/method.h"

struct pc_pose_method *pc_likelihood_method(const struct pc_skeleton *body,
                                            const struct pc_rig *rig);
