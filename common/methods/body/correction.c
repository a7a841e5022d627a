/* A user may move one joint in a copy of them all, so the targets need not suit the bones, and
 * those that were moved must win. For each actor, within the joints' limits, the pose q minimises
 *
 *     sum (MOVED m)^2 |r|^2 + sum w^2 cauchy(|r|; SCALE) + sum lever^2 (q - q')^2
 *
 *     r      from a joint to its target, in the body's size. A landmark that is not named has its
 *            tracked place for one, which it gives up if that is out of reach.
 *     m      from 0, for a target that is where the track has the joint, to 1 for one that was
 * moved w      NAMED, or UNNAMED q'     the tracked pose; or, if most joints were moved far, the
 * fresh one
 *
 * Levenberg-Marquardt starts from both poses, since a lost limb may be in another local minimum. */
#include "methods/body/correction.h"

#include "base/memory.h"
#include "math/smoothstep.h"
#include "solve/least_squares.h"
#include "solve/robust.h"

static const float MOVED = 200, NAMED = 20, UNNAMED = 5;

/* Of the body's size. Smoothing and foot planting move a joint as far as the first. */
static const float UNMOVED = 0.015F, CLEARLY_MOVED = 0.04F, FAR = 0.08F, SCALE = 0.015F;
static const float LIMB_LEVER = 0.05F, TRUNK_LEVER = 0.2F;

enum { STEP_COUNT = 40 };

struct target {
    pc_vec3 position;
    float weight, moved;
};

struct fit {
    const struct pc_skeleton *body;
    float size, moved_weight;
    struct target *targets;
    const float *prior;
    struct pc_kinematics kinematics;
    struct pc_least_squares problem;
    float *low, *high;
};

static void evaluate(void *context, const float *pose, float *residuals)
{
    struct fit *fit = context;
    const struct pc_skeleton *body = fit->body;
    pc_forward_kinematics(&fit->kinematics, body, pose);
    for (int f = 0; f < body->dof_count; f++) {
        const struct pc_dof *dof = &body->dofs[f];
        float lever = body->joints[dof->joint].is_trunk ? TRUNK_LEVER : LIMB_LEVER;
        *residuals++ = isfinite(dof->high) ? lever * (pose[f] - fit->prior[f]) : 0;
    }
    for (int j = 0; j < body->joint_count; j++) {
        const struct target *target = &fit->targets[j];
        pc_vec3 r =
            pc_scale(pc_sub(fit->kinematics.bones[j].position, target->position), 1 / fit->size);
        float r2 = pc_dot(r, r), robust = r2 > 0 ? pc_cauchy_loss(r2, pc_square(SCALE)) / r2 : 1;
        float weight = sqrtf(pc_square(fit->moved_weight * target->moved) +
                             pc_square(target->weight) * robust);
        for (int axis = 0; axis < 3; axis++)
            *residuals++ = weight * pc_component(r, axis);
    }
}

/* A hand that was left behind by its wrist is not meant to stay there. */
static void set_targets(struct fit *fit, const pc_vec3 *named, const struct pc_bone *tracked)
{
    for (int j = 0; j < fit->body->joint_count; j++) {
        const struct pc_joint *joint = &fit->body->joints[j];
        struct target *target = &fit->targets[j];
        *target = (struct target){tracked[j].position, .weight = joint->is_landmark ? UNNAMED : 0};
        if (!pc_is_finite(named[j]))
            continue;
        float moved = pc_smoothstep(UNMOVED, CLEARLY_MOVED,
                                    pc_distance(named[j], tracked[j].position) / fit->size);
        if (joint->is_landmark || joint->parent < 0 || moved >= fit->targets[joint->parent].moved)
            *target = (struct target){named[j], NAMED, moved};
    }
}

/* The stiff weight would keep the first steps short. */
static float solve_from(struct fit *fit, float *pose)
{
    fit->moved_weight = NAMED;
    pc_least_squares_solve(&fit->problem, pose, STEP_COUNT);
    fit->moved_weight = MOVED;
    return pc_least_squares_solve(&fit->problem, pose, STEP_COUNT);
}

/* `pose` comes in as the tracked one. That may be past a limit, and may stay there. */
static void correct_actor(struct fit *fit, int root, const float *afresh, float *pose)
{
    const struct pc_skeleton *body = fit->body;
    int count = body->dof_count, named = 0, lead = 0; /* of those moved far over the others */
    pc_forward_kinematics(&fit->kinematics, body, pose);
    for (int j = root; j < body->joint_count; j++) {
        const struct target *target = &fit->targets[j];
        if (body->joints[j].root != root || target->weight == 0)
            continue;
        named += target->weight == NAMED;
        lead += pc_distance(target->position, fit->kinematics.bones[j].position) > FAR * fit->size
                    ? 1
                    : -1;
    }
    if (!named)
        return;
    for (int f = 0; f < count; f++) {
        const struct pc_dof *dof = &body->dofs[f];
        bool moves = body->joints[dof->joint].root == root;
        fit->low[f] = moves ? pc_minf(dof->low, pose[f]) : 0;
        fit->high[f] = moves ? pc_maxf(dof->high, pose[f]) : 0;
    }
    float *other = PC_NEW(float, 2 * count), *prior = other + count;
    PC_COPY(other, pose, count);
    pc_copy_actor_pose(body, root, afresh, other);
    PC_COPY(prior, lead > 0 ? other : pose, count);
    fit->prior = prior;
    float cost = solve_from(fit, pose);
    if (solve_from(fit, other) < cost)
        PC_COPY(pose, other, count);
    free(other);
}

void pc_meet_joints(const struct pc_skeleton *body, const pc_vec3 *named,
                    const struct pc_bone *tracked, const float *afresh, float *pose,
                    float *confidences)
{
    int count = body->dof_count;
    struct fit fit = {body, pc_skeleton_size(body),
                      .targets = PC_NEW(struct target, body->joint_count),
                      .low = PC_NEW(float, count), .high = PC_NEW(float, count)};
    fit.problem = (struct pc_least_squares){.unknown_count = count,
                                            .residual_count = count + 3 * body->joint_count,
                                            .evaluate = evaluate,
                                            .context = &fit,
                                            .low = fit.low,
                                            .high = fit.high};
    set_targets(&fit, named, tracked);
    pc_pose_of_bones(body, tracked, pose);
    for (int j = 0; j < body->joint_count; j++) {
        if (body->joints[j].parent < 0)
            correct_actor(&fit, j, afresh, pose);
        confidences[j] = fit.targets[j].weight == NAMED ? 1 : 0;
    }
    pc_kinematics_free(&fit.kinematics);
    pc_least_squares_free(&fit.problem);
    PC_FREE(fit.targets, fit.low, fit.high);
}
