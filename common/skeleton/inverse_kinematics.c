/* The unknowns are the pose q, the logarithm s of the scale, that of each bone's own stretch b, and
 * the translation of a root without prismatic DOFs. With p the posed joints and t their targets, we
 * minimise
 *
 *     sum rho(|p - t| / noise) + sum (q / sigma)^2 + sum (b / BONE_SPREAD)^2,
 *
 * within the limits, where the Charbonnier loss rho(x) = 2 sqrt(1 + x^2) - 2 bounds the influence
 * of a careless target. The prior on q decides what the targets leave open, such as the twist of a
 * straight limb: so knees and feet face forwards unless the targets say otherwise. */
#include "skeleton/inverse_kinematics.h"

#include "base/memory.h"
#include "math/statistics.h"
#include "skeleton/kinematics.h"
#include "solve/least_squares.h"
#include "solve/robust.h"

static const float NOISE = 0.008F;      /* of the actor's size: 14 mm on an adult */
static const float BONE_SPREAD = 0.07F; /* people's proportions differ by about this much */
static const float MOST_STRETCH = 0.7F; /* a logarithm: from half to double */

enum { ROUGH_STEPS = 12, FINE_STEPS = 40 };

/* The unknowns are laid out as: pose, a stretch for each joint (the root's is the scale), shift. */
struct fit {
    const struct pc_skeleton *model;
    struct pc_skeleton sized;
    struct pc_kinematics kinematics;
    pc_vec3 *rests;
    const pc_vec3 *targets;
    bool resizes;
    float rough_scale, noise;
    struct pc_least_squares problem;
    float *best, *trial, *low, *high;
    float cost;
};

pc_vec3 *pc_landmark_targets(const struct pc_skeleton *skeleton,
                             const struct pc_landmarks *landmarks)
{
    pc_vec3 *targets = PC_NEW(pc_vec3, skeleton->joint_count);
    for (int j = 0; j < skeleton->joint_count; j++) {
        targets[j] = PC_NO_TARGET;
        for (int i = 0; i < landmarks->count; i++)
            if (!strcmp(landmarks->items[i].name, skeleton->joints[j].name))
                targets[j] = landmarks->items[i].place;
    }
    return targets;
}

float pc_rough_scale(const struct pc_skeleton *actor, const pc_vec3 *targets)
{
    float *ratios = PC_NEW(float, actor->joint_count);
    int count = 0;
    for (int j = 0; j < actor->joint_count; j++) {
        int above = actor->joints[j].parent;
        while (above >= 0 && !pc_is_finite(targets[above]))
            above = actor->joints[above].parent;
        /* Failing a joint above, any other must do. */
        for (int other = 0; above < 0 && other < j; other++)
            if (pc_is_finite(targets[other]))
                above = other;
        float length =
            above < 0 ? 0 : pc_distance(actor->joints[j].rest, actor->joints[above].rest);
        if (length > 0 && pc_is_finite(targets[j]))
            ratios[count++] = pc_distance(targets[j], targets[above]) / length;
    }
    float scale = count ? pc_quantile(ratios, count, 0.5F) : 1;
    free(ratios);
    return scale;
}

static float scale_of(const struct fit *fit, const float *unknowns)
{
    return fit->rough_scale * expf(unknowns[fit->model->dof_count]);
}

void pc_stretched_rests(const struct pc_skeleton *actor, float scale, const float *stretches,
                        pc_vec3 *rests)
{
    const struct pc_joint *joints = actor->joints;
    rests[0] = joints[0].rest;
    for (int j = 1; j < actor->joint_count; j++)
        rests[j] = pc_add_scaled(rests[joints[j].parent],
                                 pc_sub(joints[j].rest, joints[joints[j].parent].rest),
                                 scale * expf(stretches[j]));
}

static void stretch_bones(struct fit *fit, const float *unknowns)
{
    const float *stretches = unknowns + fit->model->dof_count;
    const float *shift = stretches + fit->model->joint_count;
    pc_stretched_rests(fit->model, scale_of(fit, unknowns), stretches, fit->rests);
    for (int j = 0; j < fit->model->joint_count; j++)
        fit->sized.joints[j].rest = pc_add(fit->rests[j], (pc_vec3){shift[0], shift[1], shift[2]});
}

static void evaluate(void *context, const float *unknowns, float *residuals)
{
    struct fit *fit = context;
    const struct pc_skeleton *model = fit->model;
    stretch_bones(fit, unknowns);
    pc_forward_kinematics(&fit->kinematics, &fit->sized, unknowns);
    for (int f = 0; f < model->dof_count; f++)
        *residuals++ = (unknowns[f] - model->start[f]) / pc_dof_sigma(&model->dofs[f]);
    for (int j = 0; j < model->joint_count; j++) {
        *residuals++ = j ? unknowns[model->dof_count + j] / BONE_SPREAD : 0;
        if (!pc_is_finite(fit->targets[j]))
            continue;
        pc_vec3 residual =
            pc_scale(pc_sub(fit->kinematics.bones[j].position, fit->targets[j]), 1 / fit->noise);
        float square = pc_dot(residual, residual);
        if (square > 0)
            residual = pc_scale(residual, sqrtf(pc_charbonnier_loss(square, 1) / square));
        for (int axis = 0; axis < 3; axis++)
            *residuals++ = pc_component(residual, axis);
    }
}

static int count_targets(const struct fit *fit, int ancestor)
{
    int count = 0;
    for (int j = ancestor; j < fit->model->joint_count; j++)
        count += pc_is_finite(fit->targets[j]) && pc_in_subtree(fit->model, j, ancestor);
    return count;
}

static void allow(struct fit *fit, int unknown, float low, float high)
{
    fit->low[unknown] = low;
    fit->high[unknown] = high;
}

/* Lets only the DOFs of `joint` move, and if asked those of its subtree. */
static void allow_dofs(struct fit *fit, int joint, bool and_below)
{
    const struct pc_skeleton *model = fit->model;
    PC_ZERO(fit->low, fit->problem.unknown_count);
    PC_ZERO(fit->high, fit->problem.unknown_count);
    for (int f = 0; f < model->dof_count; f++) {
        const struct pc_dof *own = &model->dofs[f];
        if (and_below ? pc_in_subtree(model, own->joint, joint) : own->joint == joint)
            allow(fit, f, own->low, own->high);
    }
    /* A fixed base stands where the file says, unless it has a target. */
    bool shifts = fit->resizes && joint == 0 && pc_is_finite(fit->targets[0]);
    for (int f = 0; f < model->joints[0].dof_count; f++)
        shifts &= !model->dofs[f].is_prismatic;
    for (int axis = 0; shifts && axis < 3; axis++)
        allow(fit, model->dof_count + model->joint_count + axis, -INFINITY, INFINITY);
}

static void allow_all(struct fit *fit)
{
    allow_dofs(fit, 0, true);
    for (int j = count_targets(fit, 0) > 1 ? 0 : 1; fit->resizes && j < fit->model->joint_count;
         j++)
        allow(fit, fit->model->dof_count + j, -MOST_STRETCH, MOST_STRETCH);
}

/* Solves from the best so far, with one DOF changed unless it is -1. Keeps what is better. */
static void attempt(struct fit *fit, int dof, float value, int step_count)
{
    PC_COPY(fit->trial, fit->best, fit->problem.unknown_count);
    if (dof >= 0)
        fit->trial[dof] = value;
    float cost = pc_least_squares_solve(&fit->problem, fit->trial, step_count);
    if (cost < fit->cost) {
        fit->cost = cost;
        PC_COPY(fit->best, fit->trial, fit->problem.unknown_count);
    }
}

/* Restarts from near both limits of each of a joint's rotations, to escape local minima. */
static void try_restarts(struct fit *fit, int joint)
{
    const struct pc_joint *own = &fit->model->joints[joint];
    for (int f = own->first_dof; f < own->first_dof + own->dof_count; f++) {
        const struct pc_dof *dof = &fit->model->dofs[f];
        float low = pc_maxf(dof->low, -PC_PI), high = pc_minf(dof->high, PC_PI);
        if (dof->is_prismatic || high - low < PC_PI / 2)
            continue;
        attempt(fit, f, low + (high - low) / 6, ROUGH_STEPS);
        attempt(fit, f, high - (high - low) / 6, ROUGH_STEPS);
    }
}

/* Far away the robust loss is almost linear, and a Gauss-Newton step would go astray. */
static void translate_to_targets(struct fit *fit)
{
    const struct pc_skeleton *model = fit->model;
    stretch_bones(fit, fit->best);
    pc_forward_kinematics(&fit->kinematics, &fit->sized, fit->best);
    pc_vec3 way = {0};
    for (int j = 0; j < model->joint_count; j++)
        if (pc_is_finite(fit->targets[j]))
            way = pc_add_scaled(way, pc_sub(fit->targets[j], fit->kinematics.bones[j].position),
                                1 / (float)count_targets(fit, 0));
    for (int f = 0; f < model->joints[0].dof_count; f++) {
        const struct pc_dof *own = &model->dofs[f];
        if (own->is_prismatic)
            fit->best[f] = pc_clampf(fit->best[f] + pc_dot(way, own->axis), own->low, own->high);
    }
    for (int axis = 0; axis < 3; axis++) {
        int shift = model->dof_count + model->joint_count + axis;
        fit->best[shift] = pc_clampf(pc_component(way, axis), fit->low[shift], fit->high[shift]);
    }
}

static void solve(struct fit *fit)
{
    allow_dofs(fit, 0, false);
    translate_to_targets(fit);
    attempt(fit, -1, 0, FINE_STEPS);
    try_restarts(fit, 0);
    pc_wrap_root_rotations(fit->model, &fit->best, 1);
    allow_dofs(fit, 0, true);
    attempt(fit, -1, 0, FINE_STEPS);
    for (int j = 1; j < fit->model->joint_count; j++)
        if (count_targets(fit, j) > pc_is_finite(fit->targets[j])) {
            allow_dofs(fit, j, true);
            try_restarts(fit, j);
        }
    allow_all(fit);
    attempt(fit, -1, 0, FINE_STEPS);
    pc_wrap_root_rotations(fit->model, &fit->best, 1);
}

/* An end site, such as the top of a head: no children and no spheres. */
static bool is_marker(const struct pc_skeleton *skeleton, int joint)
{
    for (int j = 0; j < skeleton->joint_count; j++)
        if (skeleton->joints[j].parent == joint)
            return false;
    for (int i = 0; i < skeleton->sphere_count; i++)
        if (skeleton->spheres[i].joint == joint)
            return false;
    return true;
}

/* Gives the joints new rest positions. A sphere keeps its share of the way along the nearest bone
 * from its joint, and its offset from there, times `scale`. */
static void move_joints(struct pc_skeleton *skeleton, const struct pc_joint *moved, float scale,
                        bool follow_markers)
{
    const struct pc_joint *old = skeleton->joints;
    for (int i = 0; i < skeleton->sphere_count; i++) {
        struct pc_sphere *sphere = &skeleton->spheres[i];
        int joint = sphere->joint;
        pc_vec3 arm = pc_sub(sphere->centre, old[joint].rest), offset = arm;
        pc_vec3 anchor = moved[joint].rest;
        for (int child = joint + 1; child < skeleton->joint_count; child++) {
            if (old[child].parent != joint || (!follow_markers && is_marker(skeleton, child)))
                continue;
            pc_vec3 bone = pc_sub(old[child].rest, old[joint].rest);
            float share = pc_segment_parameter(arm, bone);
            pc_vec3 beside = pc_add_scaled(arm, bone, -share);
            if (pc_length(beside) < pc_length(offset)) {
                offset = beside;
                anchor = pc_lerp(moved[joint].rest, moved[child].rest, share);
            }
        }
        sphere->centre = pc_add_scaled(anchor, offset, scale);
        sphere->radius *= scale;
    }
    PC_COPY(skeleton->joints, moved, skeleton->joint_count);
}

void pc_resize_bones(struct pc_skeleton *actor, float scale, const float *stretches)
{
    struct pc_joint *moved = PC_NEW(struct pc_joint, actor->joint_count);
    pc_vec3 *rests = PC_NEW(pc_vec3, actor->joint_count);
    pc_stretched_rests(actor, scale, stretches, rests);
    for (int j = 0; j < actor->joint_count; j++) {
        moved[j] = actor->joints[j];
        moved[j].rest = rests[j];
    }
    move_joints(actor, moved, scale, true);
    PC_FREE(moved, rests);
}

static float fit_actor(struct pc_skeleton *actor, const pc_vec3 *targets, bool resizes)
{
    int count = actor->dof_count + actor->joint_count + 3;
    struct fit fit = {
        .model = actor,
        .targets = targets,
        .resizes = resizes,
        .rough_scale = resizes ? pc_rough_scale(actor, targets) : 1,
        .rests = PC_NEW(pc_vec3, actor->joint_count),
        .best = PC_NEW(float, count),
        .trial = PC_NEW(float, count),
        .low = PC_NEW(float, count),
        .high = PC_NEW(float, count),
        .cost = INFINITY,
    };
    fit.noise = NOISE * fit.rough_scale * pc_skeleton_size(actor);
    fit.problem = (struct pc_least_squares){
        .unknown_count = count,
        .residual_count = actor->dof_count + actor->joint_count + 3 * count_targets(&fit, 0),
        .evaluate = evaluate,
        .context = &fit,
        .low = fit.low,
        .high = fit.high,
    };
    pc_skeleton_copy(&fit.sized, actor);
    PC_COPY(fit.best, actor->start, actor->dof_count);
    solve(&fit);

    stretch_bones(&fit, fit.best);
    if (resizes)
        move_joints(actor, fit.sized.joints, scale_of(&fit, fit.best), true);
    PC_COPY(actor->start, fit.best, actor->dof_count);

    pc_skeleton_free(&fit.sized);
    pc_kinematics_free(&fit.kinematics);
    pc_least_squares_free(&fit.problem);
    PC_FREE(fit.rests, fit.best, fit.trial, fit.low, fit.high);
    return fit.cost;
}

float pc_fit_scale_and_pose(struct pc_skeleton *actor, const pc_vec3 *targets)
{
    return fit_actor(actor, targets, true);
}

/* The search for a free root's turn starts from none. */
void pc_inverse_kinematics(struct pc_skeleton *actor, const pc_vec3 *targets)
{
    for (int f = 0; f < actor->dof_count; f++)
        if (isinf(pc_dof_sigma(&actor->dofs[f])))
            actor->start[f] = 0;
    fit_actor(actor, targets, false);
}

/* Moving a joint at rest rotates no bone, so each joint can be corrected on its own. One without a
 * target goes along with its parent. */
void pc_snap_to_targets(struct pc_skeleton *skeleton, const pc_vec3 *targets)
{
    struct pc_kinematics kinematics = {0};
    pc_forward_kinematics(&kinematics, skeleton, skeleton->start);
    struct pc_joint *moved = PC_NEW(struct pc_joint, skeleton->joint_count);
    pc_vec3 *in_world = PC_NEW(pc_vec3, skeleton->joint_count);
    for (int j = 0; j < skeleton->joint_count; j++) {
        int parent = skeleton->joints[j].parent;
        pc_vec3 inherited = parent < 0 ? (pc_vec3){0} : in_world[parent];
        in_world[j] =
            pc_is_finite(targets[j]) ? pc_sub(targets[j], kinematics.bones[j].position) : inherited;
        pc_vec3 at_rest = pc_sub(in_world[j], inherited);
        if (parent >= 0)
            at_rest = pc_add(pc_apply_transposed(kinematics.bones[parent].world_from_rest, at_rest),
                             pc_sub(moved[parent].rest, skeleton->joints[parent].rest));
        moved[j] = skeleton->joints[j];
        moved[j].rest = pc_add(moved[j].rest, at_rest);
    }
    move_joints(skeleton, moved, 1, false);
    PC_FREE(moved, in_world);
    pc_kinematics_free(&kinematics);
}
