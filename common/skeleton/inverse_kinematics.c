/* The unknowns are the pose q, the logarithm s of the scale, that of each bone's own stretch b, and
 * a shift of a root that cannot slide. With p the posed joints and t their places, we minimise
 *
 *     sum rho(|p - t| / noise) + sum (q / spread)^2 + sum (b / BONE_SPREAD)^2,
 *
 * within the limits, where rho(x) = 2 sqrt(1 + x^2) - 2 lets one careless place pull only so hard.
 * The pull towards rest decides what the places leave open, such as the twist of a straight limb:
 * so knees and feet face forwards unless the places say otherwise. */
#include "skeleton/inverse_kinematics.h"

#include "base/memory.h"
#include "math/statistics.h"
#include "skeleton/kinematics.h"
#include "solve/least_squares.h"

static const float NOISE = 0.008F;      /* of the actor's size: 14 mm on an adult */
static const float BONE_SPREAD = 0.07F; /* people's proportions differ by about this much */
static const float MOST_STRETCH = 0.7F; /* a logarithm: from half to double */

enum { ROUGH_STEPS = 12, FINE_STEPS = 40 };

/* The unknowns are laid out as: pose, a stretch for each joint (the root's is the scale), shift. */
struct sizer {
    const struct pc_skeleton *model;
    struct pc_skeleton sized;
    struct pc_kinematics kinematics;
    const pc_vec3 *places;
    bool resizes;
    float rough_scale, noise;
    struct pc_least_squares problem;
    float *best, *trial, *low, *high;
    float cost;
};

pc_vec3 *pc_landmark_targets(const struct pc_skeleton *skeleton,
                             const struct pc_landmarks *landmarks)
{
    pc_vec3 *places = PC_NEW(pc_vec3, skeleton->joint_count);
    for (int j = 0; j < skeleton->joint_count; j++) {
        places[j] = PC_NO_TARGET;
        for (int i = 0; i < landmarks->count; i++)
            if (!strcmp(landmarks->items[i].name, skeleton->joints[j].name))
                places[j] = landmarks->items[i].place;
    }
    return places;
}

float pc_rough_scale(const struct pc_skeleton *actor, const pc_vec3 *places)
{
    float *ratios = PC_NEW(float, actor->joint_count);
    int count = 0;
    for (int j = 0; j < actor->joint_count; j++) {
        int above = actor->joints[j].parent;
        while (above >= 0 && !pc_is_finite(places[above]))
            above = actor->joints[above].parent;
        /* Failing a joint above, any other must do. */
        for (int other = 0; above < 0 && other < j; other++)
            if (pc_is_finite(places[other]))
                above = other;
        float length =
            above < 0 ? 0 : pc_distance(actor->joints[j].rest, actor->joints[above].rest);
        if (length > 0 && pc_is_finite(places[j]))
            ratios[count++] = pc_distance(places[j], places[above]) / length;
    }
    float scale = count ? pc_quantile(ratios, count, 0.5F) : 1;
    free(ratios);
    return scale;
}

static float scale_of(const struct sizer *sizer, const float *unknowns)
{
    return sizer->rough_scale * expf(unknowns[sizer->model->dof_count]);
}

static void stretch_bones(struct sizer *sizer, const float *unknowns)
{
    const struct pc_joint *model = sizer->model->joints;
    const float *stretches = unknowns + sizer->model->dof_count;
    const float *shift = stretches + sizer->model->joint_count;
    struct pc_joint *sized = sizer->sized.joints;
    float scale = scale_of(sizer, unknowns);
    sized[0].rest = pc_add(model[0].rest, (pc_vec3){shift[0], shift[1], shift[2]});
    for (int j = 1; j < sizer->model->joint_count; j++) {
        int parent = model[j].parent;
        sized[j].rest = pc_add_scaled(sized[parent].rest, pc_sub(model[j].rest, model[parent].rest),
                                      scale * expf(stretches[j]));
    }
}

static void evaluate(void *context, const float *unknowns, float *residuals)
{
    struct sizer *sizer = context;
    const struct pc_skeleton *model = sizer->model;
    stretch_bones(sizer, unknowns);
    pc_forward_kinematics(&sizer->kinematics, &sizer->sized, unknowns);
    for (int f = 0; f < model->dof_count; f++)
        *residuals++ = (unknowns[f] - model->start[f]) / pc_dof_sigma(&model->dofs[f]);
    for (int j = 0; j < model->joint_count; j++) {
        *residuals++ = j ? unknowns[model->dof_count + j] / BONE_SPREAD : 0;
        if (!pc_is_finite(sizer->places[j]))
            continue;
        pc_vec3 miss = pc_scale(pc_sub(sizer->kinematics.bones[j].position, sizer->places[j]),
                                1 / sizer->noise);
        miss = pc_scale(miss, sqrtf(2 / (sqrtf(1 + pc_dot(miss, miss)) + 1)));
        for (int axis = 0; axis < 3; axis++)
            *residuals++ = pc_component(miss, axis);
    }
}

static int count_places(const struct sizer *sizer, int ancestor)
{
    int count = 0;
    for (int j = ancestor; j < sizer->model->joint_count; j++)
        count += pc_is_finite(sizer->places[j]) && pc_in_subtree(sizer->model, j, ancestor);
    return count;
}

static void allow(struct sizer *sizer, int unknown, float low, float high)
{
    sizer->low[unknown] = low;
    sizer->high[unknown] = high;
}

/* Lets only the freedoms of `joint` move, and if asked those that hang from it. */
static void allow_freedoms(struct sizer *sizer, int joint, bool and_below)
{
    const struct pc_skeleton *model = sizer->model;
    PC_ZERO(sizer->low, sizer->problem.unknown_count);
    PC_ZERO(sizer->high, sizer->problem.unknown_count);
    for (int f = 0; f < model->dof_count; f++) {
        const struct pc_dof *own = &model->dofs[f];
        if (and_below ? pc_in_subtree(model, own->joint, joint) : own->joint == joint)
            allow(sizer, f, own->low, own->high);
    }
    /* A base that is fixed stands where the file says, unless the user gives its place. */
    bool shifts = sizer->resizes && joint == 0 && pc_is_finite(sizer->places[0]);
    for (int f = 0; f < model->joints[0].dof_count; f++)
        shifts &= !model->dofs[f].is_prismatic;
    for (int axis = 0; shifts && axis < 3; axis++)
        allow(sizer, model->dof_count + model->joint_count + axis, -INFINITY, INFINITY);
}

static void allow_all(struct sizer *sizer)
{
    allow_freedoms(sizer, 0, true);
    for (int j = count_places(sizer, 0) > 1 ? 0 : 1;
         sizer->resizes && j < sizer->model->joint_count; j++)
        allow(sizer, sizer->model->dof_count + j, -MOST_STRETCH, MOST_STRETCH);
}

/* Solves from the best so far, with one freedom changed unless it is -1. Keeps what is better. */
static void attempt(struct sizer *sizer, int dof, float value, int step_count)
{
    PC_COPY(sizer->trial, sizer->best, sizer->problem.unknown_count);
    if (dof >= 0)
        sizer->trial[dof] = value;
    float cost = pc_least_squares_solve(&sizer->problem, sizer->trial, step_count);
    if (cost < sizer->cost) {
        sizer->cost = cost;
        PC_COPY(sizer->best, sizer->trial, sizer->problem.unknown_count);
    }
}

/* Starts again from near both ends of each of a joint's turns, which gets out of local minima. */
static void search_turns(struct sizer *sizer, int joint)
{
    const struct pc_joint *own = &sizer->model->joints[joint];
    for (int f = own->first_dof; f < own->first_dof + own->dof_count; f++) {
        const struct pc_dof *dof = &sizer->model->dofs[f];
        float low = pc_maxf(dof->low, -PC_PI), high = pc_minf(dof->high, PC_PI);
        if (dof->is_prismatic || high - low < PC_PI / 2)
            continue;
        attempt(sizer, f, low + (high - low) / 6, ROUGH_STEPS);
        attempt(sizer, f, high - (high - low) / 6, ROUGH_STEPS);
    }
}

/* From far away the robust misses hardly bend, and a Gauss-Newton step would go astray. */
static void slide_to_places(struct sizer *sizer)
{
    const struct pc_skeleton *model = sizer->model;
    stretch_bones(sizer, sizer->best);
    pc_forward_kinematics(&sizer->kinematics, &sizer->sized, sizer->best);
    pc_vec3 way = {0};
    for (int j = 0; j < model->joint_count; j++)
        if (pc_is_finite(sizer->places[j]))
            way = pc_add_scaled(way, pc_sub(sizer->places[j], sizer->kinematics.bones[j].position),
                                1 / (float)count_places(sizer, 0));
    for (int f = 0; f < model->joints[0].dof_count; f++) {
        const struct pc_dof *own = &model->dofs[f];
        if (own->is_prismatic)
            sizer->best[f] =
                pc_clampf(sizer->best[f] + pc_dot(way, own->axis), own->low, own->high);
    }
    for (int axis = 0; axis < 3; axis++) {
        int shift = model->dof_count + model->joint_count + axis;
        sizer->best[shift] =
            pc_clampf(pc_component(way, axis), sizer->low[shift], sizer->high[shift]);
    }
}

static void solve(struct sizer *sizer)
{
    allow_freedoms(sizer, 0, false);
    slide_to_places(sizer);
    attempt(sizer, -1, 0, FINE_STEPS);
    search_turns(sizer, 0);
    pc_wrap_root_rotations(sizer->model, &sizer->best, 1);
    allow_freedoms(sizer, 0, true);
    attempt(sizer, -1, 0, FINE_STEPS);
    for (int j = 1; j < sizer->model->joint_count; j++)
        if (count_places(sizer, j) > pc_is_finite(sizer->places[j])) {
            allow_freedoms(sizer, j, true);
            search_turns(sizer, j);
        }
    allow_all(sizer);
    attempt(sizer, -1, 0, FINE_STEPS);
    pc_wrap_root_rotations(sizer->model, &sizer->best, 1);
}

/* A joint such as the top of a head, which marks a place and carries nothing. */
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

/* Gives the joints new places at rest. A sphere keeps its share of the way along the nearest bone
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

static float fit_actor(struct pc_skeleton *actor, const pc_vec3 *places, bool resizes)
{
    int count = actor->dof_count + actor->joint_count + 3;
    struct sizer sizer = {
        .model = actor,
        .places = places,
        .resizes = resizes,
        .rough_scale = resizes ? pc_rough_scale(actor, places) : 1,
        .best = PC_NEW(float, count),
        .trial = PC_NEW(float, count),
        .low = PC_NEW(float, count),
        .high = PC_NEW(float, count),
        .cost = INFINITY,
    };
    sizer.noise = NOISE * sizer.rough_scale * pc_skeleton_size(actor);
    sizer.problem = (struct pc_least_squares){
        .unknown_count = count,
        .residual_count = actor->dof_count + actor->joint_count + 3 * count_places(&sizer, 0),
        .evaluate = evaluate,
        .context = &sizer,
        .low = sizer.low,
        .high = sizer.high,
    };
    pc_skeleton_copy(&sizer.sized, actor);
    PC_COPY(sizer.best, actor->start, actor->dof_count);
    solve(&sizer);

    stretch_bones(&sizer, sizer.best);
    if (resizes)
        move_joints(actor, sizer.sized.joints, scale_of(&sizer, sizer.best), true);
    PC_COPY(actor->start, sizer.best, actor->dof_count);

    pc_skeleton_free(&sizer.sized);
    pc_kinematics_free(&sizer.kinematics);
    pc_least_squares_free(&sizer.problem);
    PC_FREE(sizer.best, sizer.trial, sizer.low, sizer.high);
    return sizer.cost;
}

float pc_fit_scale_and_pose(struct pc_skeleton *actor, const pc_vec3 *places)
{
    return fit_actor(actor, places, true);
}

/* The search for a free root's turn starts from none. */
void pc_inverse_kinematics(struct pc_skeleton *actor, const pc_vec3 *places)
{
    for (int f = 0; f < actor->dof_count; f++)
        if (isinf(pc_dof_sigma(&actor->dofs[f])))
            actor->start[f] = 0;
    fit_actor(actor, places, false);
}

/* Moving a joint at rest turns no bone, so each joint can be put right on its own. One without a
 * place goes along with its parent. */
void pc_snap_to_targets(struct pc_skeleton *skeleton, const pc_vec3 *places)
{
    struct pc_kinematics kinematics = {0};
    pc_forward_kinematics(&kinematics, skeleton, skeleton->start);
    struct pc_joint *moved = PC_NEW(struct pc_joint, skeleton->joint_count);
    pc_vec3 *in_world = PC_NEW(pc_vec3, skeleton->joint_count);
    for (int j = 0; j < skeleton->joint_count; j++) {
        int parent = skeleton->joints[j].parent;
        pc_vec3 inherited = parent < 0 ? (pc_vec3){0} : in_world[parent];
        in_world[j] =
            pc_is_finite(places[j]) ? pc_sub(places[j], kinematics.bones[j].position) : inherited;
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
