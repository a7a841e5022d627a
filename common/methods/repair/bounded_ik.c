/* With p the joints, g their goals and H the body's size, Levenberg-Marquardt minimises
 *
 *     sum weight^2 |p - g|^2 / H^2 + LEVER^2 |q - given pose|^2. */
#include "methods/repair/bounded_ik.h"

#include "base/memory.h"
#include "solve/least_squares.h"

static const float LEVER = 0.05F; /* enough to keep a nearly straight limb from spinning */

enum { STEP_COUNT = 20 };

struct fit {
    const struct pc_skeleton *body;
    const struct pc_joint_goal *goals;
    float size, *given;
    struct pc_kinematics kinematics;
};

static void evaluate(void *context, const float *pose, float *residuals)
{
    struct fit *fit = context;
    pc_forward_kinematics(&fit->kinematics, fit->body, pose);
    for (int f = 0; f < fit->body->dof_count; f++)
        *residuals++ = LEVER * (pose[f] - fit->given[f]);
    for (int j = 0; j < fit->body->joint_count; j++) {
        pc_vec3 way = pc_sub(fit->kinematics.bones[j].position, fit->goals[j].position);
        for (int axis = 0; axis < 3; axis++)
            *residuals++ = pc_component(way, axis) * fit->goals[j].weight / fit->size;
    }
}

void pc_bounded_ik(const struct pc_skeleton *body, const struct pc_joint_goal *goals,
                   const float *low, const float *high, float *pose)
{
    struct fit fit = {body, goals, pc_skeleton_size(body), .given = PC_NEW(float, body->dof_count)};
    struct pc_least_squares problem = {.unknown_count = body->dof_count,
                                       .residual_count = body->dof_count + 3 * body->joint_count,
                                       .evaluate = evaluate,
                                       .context = &fit,
                                       .low = low,
                                       .high = high};
    PC_COPY(fit.given, pose, body->dof_count);
    pc_least_squares_solve(&problem, pose, STEP_COUNT);
    pc_least_squares_free(&problem);
    pc_kinematics_free(&fit.kinematics);
    free(fit.given);
}
