/* Sums of Gaussians (Stoll and others 2011), which is Stage I of Robertini and others (2016). */
#pragma once

#include "methods/pose/paper.h"

/* Of the paper's parameters it uses `rays_per_size`, for the smallest Image Gaussians,
 * `normalised`, `iterations`, `acceleration_weight` and `tolerance`, which is best at about this.
 */
#define PC_OVERLAP_TOLERANCE 0.14F

struct pc_pose_method *pc_overlap_pose_method(const struct pc_skeleton *body,
                                              const struct pc_cameras *cameras,
                                              const struct pc_paper_pose_params *params);

/* The energy that the method minimised in its last frame, at any pose, and its gradient. */
double pc_overlap_pose_energy(void *method, const float *pose, float *gradient);
