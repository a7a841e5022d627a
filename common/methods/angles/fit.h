/* Inverse kinematics of the anatomical model, on what one frame shows. */
#pragma once

#include "methods/angles/person.h"

/* `posture` holds that of the frame before, or zeros. It only chooses among the angles that name
 * one rotation, so that curves have no jumps; no error passes from frame to frame. */
void pc_fit_posture(const struct pc_anatomy *anatomy, const struct pc_observed_side sides[2],
                    struct pc_posture *posture);

/* Gives each shoulder's rotation the angles nearest to the coordinates `before`, unless those would
 * turn a lowered arm's upside down. They may jump then, so it comes after any filter. */
void pc_choose_arm_angles(const double *before, struct pc_posture *posture);

/* The model's knees and elbows do not bend backwards. */
void pc_clamp_hinges(double *coordinates);
