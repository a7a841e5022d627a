/* Feedback from the surface to the pose stage. Each of the body's spheres moves on its bone with
 * the part of the surface that it stands for, so a skirt that has swung away from the legs is
 * looked for where it is, and does not drag them after it. */
#pragma once

#include "skeleton/skin.h"

struct pc_feedback {
    const struct pc_skin *skin;
    int *sphere_of_vertex;
    pc_vec3 *rests; /* each vertex, in the rest frame of its sphere's bone */
    struct pc_kinematics kinematics;
    pc_vec3 *sums;
    float *counts;
};

/* The skin must outlive it. */
void pc_feedback_init(struct pc_feedback *feedback, const struct pc_skin *skin);
void pc_feedback_free(struct pc_feedback *feedback); /* accepts a zeroed one */

/* Sets the centres of `spheres`, a copy of the body's, to suit the skin's vertices at a pose. */
void pc_feedback_update(struct pc_feedback *feedback, const float *pose, const pc_vec3 *positions,
                        struct pc_sphere *spheres);
