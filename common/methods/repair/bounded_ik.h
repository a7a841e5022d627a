/* Inverse kinematics that stays near a given pose. */
#pragma once

#include "skeleton/kinematics.h"

struct pc_joint_goal {
    pc_vec3 position;
    float weight;
};

/* Moves the joints towards their goals, with each DOF between `low` and `high`. */
void pc_bounded_ik(const struct pc_skeleton *body, const struct pc_joint_goal *goals,
                   const float *low, const float *high, float *pose);
