#include "methods/body/actors.h"

#include <stdarg.h>
#include <stdio.h>

#include "base/memory.h"
#include "base/text.h"
#include "skeleton/inverse_kinematics.h"
#include "skeleton/joint_names.h"
#include "skeleton/kinematics.h"

/* Of the skeleton's size. A toddler and a giant lie within; inches and feet do not. */
static const float LEAST_SCALE = 0.25F, MOST_SCALE = 2.5F;

/* How much better, in squared standard deviations, the joints must fit once they are swapped.
 * Crossed legs gain a little by it, and wrists given to the wrong arms a great deal. */
static const float SWAP_LIKELY = 6, SWAP_CERTAIN = 40;

/* With every pair swapped, the joints of an actor who stands straight gain only about 3. Right ones
 * lose at least as much, so less will do for a warning. */
static const float FULL_SWAP_LIKELY = 2;

/* Of the actor's size. */
static const float FAR_RESIDUAL = 0.08F;  /* the crown for the middle of a head is less */
static const float FARTHEST_APART = 1.5F; /* no two joints are, even with the arms raised */

enum { MOST_EDITS = 3, MESSAGE_SIZE = 1024 };

void pc_actors_warn(const struct pc_actors *actors, const char *format, ...)
{
    char message[MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    actors->warn(actors->context, message);
}

void pc_actors_free(struct pc_actors *actors)
{
    pc_skeleton_free(&actors->body);
    pc_skeleton_free(&actors->reversed);
    free(actors->targets);
}

static bool is_first_of_actor(const struct pc_landmarks *landmarks, int index)
{
    for (int i = 0; i < index; i++)
        if (pc_is_same_actor(landmarks->items[i].name, landmarks->items[index].name))
            return false;
    return true;
}

/* A model that names its actors itself is taken as it is. */
static bool copy_for_actors(struct pc_skeleton *skeleton, const struct pc_skeleton *model,
                            const struct pc_landmarks *landmarks, struct pc_error *err)
{
    bool is_named = pc_actor_prefix_length(model->joints[0].name) > 0;
    for (int i = 0; i < (is_named ? 1 : landmarks->count); i++) {
        if (!is_first_of_actor(landmarks, i))
            continue;
        const char *name = landmarks->items[i].name;
        char *prefix = pc_format("%.*s", is_named ? 0 : pc_actor_prefix_length(name), name);
        for (int j = 0; j < model->joint_count; j++)
            if (strlen(prefix) + strlen(model->joints[j].name) >= PC_NAME_SIZE)
                pc_fail(err, "the actor's name in '%s' is too long", name);
            else if (model->joints[j].parent < 0)
                pc_append_actor(skeleton, model, j, prefix);
        free(prefix);
    }
    return !pc_failed(err);
}

/* The joint without a place whose name is most like `name`, or -1. Landmarks win a tie. */
static int likeliest_joint(const struct pc_skeleton *skeleton, const pc_vec3 *targets,
                           const char *name)
{
    int best = -1, least = 2 * MOST_EDITS + 1;
    for (int j = 0; j < skeleton->joint_count; j++) {
        int score =
            2 * pc_edit_distance(name, skeleton->joints[j].name) + !skeleton->joints[j].is_landmark;
        if (!pc_is_finite(targets[j]) && score < least) {
            least = score;
            best = j;
        }
    }
    return best;
}

static void list_name(char *list, const char *name)
{
    size_t length = strlen(list);
    snprintf(list + length, MESSAGE_SIZE - length, "%s%s", length ? ", " : "", name);
}

/* An actor with a single joint among others is a misspelt name, not one who lacks all the rest. */
static bool check_actors(const struct pc_landmarks *landmarks, struct pc_error *err)
{
    for (int i = 0; i < landmarks->count; i++) {
        const char *name = landmarks->items[i].name;
        int length = pc_actor_prefix_length(name), own_count = 0;
        for (int other = 0; other < landmarks->count; other++)
            own_count += pc_is_same_actor(landmarks->items[other].name, name);
        if (own_count == 1 && landmarks->count > 1)
            return pc_fail(err, "'%s' is its actor's only joint: is the actor's name %s?", name,
                           length ? "misspelt" : "missing");
    }
    return true;
}

bool pc_actors_check_names(const struct pc_actors *actors, const struct pc_skeleton *skeleton,
                           const struct pc_landmarks *landmarks, struct pc_error *err)
{
    pc_vec3 *targets = pc_landmark_targets(skeleton, landmarks);
    char missing[MESSAGE_SIZE] = "", unknown[MESSAGE_SIZE] = "";
    for (int i = 0; i < landmarks->count; i++) {
        const char *name = landmarks->items[i].name;
        if (pc_find_joint(skeleton, name) >= 0)
            continue;
        int meant = likeliest_joint(skeleton, targets, name);
        if (meant >= 0 && skeleton->joints[meant].is_landmark)
            pc_fail(err, "the skeleton has no joint '%s'; did you mean '%s'?", name,
                    skeleton->joints[meant].name);
        list_name(unknown, name);
    }
    for (int j = 0; j < skeleton->joint_count; j++)
        if (skeleton->joints[j].is_landmark && !pc_is_finite(targets[j]))
            list_name(missing, skeleton->joints[j].name);
    free(targets);
    if (*missing && !check_actors(landmarks, err))
        return false;
    if (*missing)
        return pc_fail(err, "missing: %s%s%s", missing,
                       *unknown ? "; and the skeleton has no " : "", unknown);
    if (*unknown && !pc_failed(err))
        pc_actors_warn(actors, "passing over what the skeleton does not have: %s", unknown);
    return !pc_failed(err);
}

static bool check_scale(const struct pc_skeleton *actor, const pc_vec3 *targets,
                        struct pc_error *err)
{
    float scale = pc_rough_scale(actor, targets), size = pc_skeleton_size(actor);
    if (scale >= LEAST_SCALE && scale <= MOST_SCALE)
        return true;
    const char *guess = scale > 300 && scale < 2500  ? "they seem to be in millimetres, but "
                        : scale > 60 && scale <= 300 ? "they seem to be in centimetres, but "
                        : scale > 25 && scale <= 60  ? "they seem to be in inches, but "
                                                     : "";
    return pc_fail(
        err,
        "the joints make an actor of %.4g m from a skeleton of %.3g m: %sjoints must be in metres",
        scale * size, size, guess);
}

/* The joint on the right that matches one on the left, or -1. */
static int right_joint(const struct pc_skeleton *actor, int joint)
{
    const char *name = actor->joints[joint].name, *own = name + pc_actor_prefix_length(name);
    for (int i = 0; i < PC_COUNT(pc_side_prefixes); i++) {
        const char *const *sides = pc_side_prefixes[i];
        size_t length = strlen(sides[0]);
        if (strncmp(own, sides[0], length) != 0)
            continue;
        char *other =
            pc_format("%.*s%s%s", pc_actor_prefix_length(name), name, sides[1], own + length);
        int right = pc_find_joint(actor, other);
        free(other);
        return right;
    }
    return -1;
}

/* A hypothesis of swapped sides: the pair at `joint`, or those of its whole subtree. */
struct swap {
    int joint;
    bool and_below;
    char names[MESSAGE_SIZE];
    int pair_count;
    float cost;
};

static pc_vec3 *swap_targets(const struct pc_skeleton *model, const pc_vec3 *targets,
                             struct swap *swap)
{
    pc_vec3 *swapped = PC_NEW(pc_vec3, model->joint_count);
    PC_COPY(swapped, targets, model->joint_count);
    for (int j = swap->joint; j < (swap->and_below ? model->joint_count : swap->joint + 1); j++) {
        int right = right_joint(model, j);
        if (right < 0 || !pc_in_subtree(model, j, swap->joint) || !pc_is_finite(targets[j]) ||
            !pc_is_finite(targets[right]))
            continue;
        swapped[j] = targets[right];
        swapped[right] = targets[j];
        list_name(swap->names, model->joints[j].name);
        list_name(swap->names, model->joints[right].name);
        swap->pair_count++;
    }
    return swapped;
}

static void try_swap(const struct pc_skeleton *model, const pc_vec3 *targets, struct swap *swap)
{
    pc_vec3 *swapped = swap_targets(model, targets, swap);
    if (swap->pair_count > swap->and_below) {
        struct pc_skeleton actor = {0};
        pc_skeleton_copy(&actor, model);
        swap->cost = pc_fit_scale_and_pose(&actor, swapped);
        pc_skeleton_free(&actor);
    }
    free(swapped);
}

/* A body with its sides swapped is one that faces backwards, with its knees and elbows bent the
 * wrong way. So one that stands straight gives little away. */
static bool check_sides(const struct pc_actors *actors, const struct pc_skeleton *model,
                        const pc_vec3 *targets, float cost, struct pc_error *err)
{
    if (actors->trusts_sides || cost < FULL_SWAP_LIKELY)
        return true;
    int count = 2 * model->joint_count;
    struct swap *swaps = PC_NEW(struct swap, count), *best = &swaps[1];
#pragma omp parallel for schedule(dynamic)
    for (int i = 0; i < count; i++) {
        swaps[i] = (struct swap){.joint = i / 2, .and_below = i % 2, .cost = INFINITY};
        if (i == 1 || pc_is_finite(targets[i / 2]))
            try_swap(model, targets, &swaps[i]);
    }
    for (int i = 0; i < count; i++)
        if (swaps[i].cost < best->cost)
            best = &swaps[i];
    float gain = cost - best->cost;
    if (gain > SWAP_CERTAIN && gain > best->cost)
        pc_fail(err, "left and right are swapped in %s; they are the actor's own left and right",
                best->names);
    else if (gain > (best == &swaps[1] ? FULL_SWAP_LIKELY : SWAP_LIKELY))
        pc_actors_warn(actors,
                       "left and right may be swapped in %s: the skeleton fits better that way",
                       best->names);
    free(swaps);
    return !pc_failed(err);
}

static void add_reversed(struct pc_actors *actors, const struct pc_skeleton *model,
                         const pc_vec3 *targets)
{
    struct pc_skeleton actor = {0};
    pc_skeleton_copy(&actor, model);
    pc_vec3 *swapped = swap_targets(model, targets, &(struct swap){.and_below = true});
    pc_fit_scale_and_pose(&actor, swapped);
    pc_snap_to_targets(&actor, swapped);
    pc_append_actor(&actors->reversed, &actor, 0, "");
    pc_skeleton_free(&actor);
    free(swapped);
}

static bool can_slide(const struct pc_skeleton *model, int joint)
{
    for (int f = 0; f < model->dof_count; f++)
        if (model->dofs[f].is_prismatic && model->dofs[f].joint > 0 &&
            (joint == 0 || pc_in_subtree(model, joint, model->dofs[f].joint)))
            return true;
    return false;
}

/* A target that is out of all reach would bend the other joints, and have them blamed. */
static bool check_reach(const struct pc_skeleton *model, const pc_vec3 *targets,
                        struct pc_error *err)
{
    float size = pc_rough_scale(model, targets) * pc_skeleton_size(model);
    for (int j = 0; j < model->joint_count; j++) {
        float nearest = INFINITY;
        for (int other = 0; other < model->joint_count; other++) {
            float distance = pc_distance(targets[j], targets[other]);
            if (other != j && isfinite(distance))
                nearest = pc_minf(nearest, distance);
        }
        if (isfinite(nearest) && nearest > FARTHEST_APART * size && !can_slide(model, j))
            return pc_fail(err,
                           "'%s' is %.3g m from the nearest other joint, on an actor of %.3g m",
                           model->joints[j].name, nearest, size);
    }
    return true;
}

static void warn_of_residuals(const struct pc_actors *actors, const struct pc_skeleton *actor,
                              const pc_vec3 *targets)
{
    struct pc_kinematics kinematics = {0};
    pc_forward_kinematics(&kinematics, actor, actor->start);
    for (int j = 0; j < actor->joint_count; j++) {
        float residual = pc_distance(kinematics.bones[j].position, targets[j]);
        if (residual > FAR_RESIDUAL * pc_skeleton_size(actor))
            pc_actors_warn(actors, "'%s' is %.0f mm from where the other joints would have it",
                           actor->joints[j].name, 1000 * residual);
    }
    pc_kinematics_free(&kinematics);
}

static bool add_actor(struct pc_actors *actors, const struct pc_skeleton *skeleton, int root,
                      const struct pc_landmarks *landmarks, struct pc_error *err)
{
    struct pc_skeleton model = {0}, actor = {0};
    pc_append_actor(&model, skeleton, root, "");
    pc_skeleton_copy(&actor, &model);
    pc_vec3 *targets = pc_landmark_targets(&model, landmarks);
    if (!model.sphere_count)
        pc_fail(err, "the skeleton has no sphere on '%s' or below it", model.joints[0].name);
    else if (check_scale(&model, targets, err) && check_reach(&model, targets, err) &&
             check_sides(actors, &model, targets, pc_fit_scale_and_pose(&actor, targets), err)) {
        warn_of_residuals(actors, &actor, targets);
        pc_snap_to_targets(&actor, targets);
        pc_append_actor(&actors->body, &actor, 0, "");
        add_reversed(actors, &model, targets);
    }
    free(targets);
    pc_skeleton_free(&model);
    pc_skeleton_free(&actor);
    return !pc_failed(err);
}

bool pc_actors_build(struct pc_actors *actors, const struct pc_skeleton *model,
                     const struct pc_landmarks *landmarks, struct pc_error *err)
{
    struct pc_skeleton skeleton = {0};
    if (copy_for_actors(&skeleton, model, landmarks, err))
        pc_actors_check_names(actors, &skeleton, landmarks, err);
    for (int j = 0; j < skeleton.joint_count && !pc_failed(err); j++)
        if (skeleton.joints[j].parent < 0)
            add_actor(actors, &skeleton, j, landmarks, err);
    actors->targets = pc_landmark_targets(&actors->body, landmarks);
    pc_skeleton_free(&skeleton);
    return !pc_failed(err);
}

static bool is_seen(const struct pc_cameras *cameras, pc_vec3 place)
{
    for (int i = 0; i < cameras->count; i++)
        if (pc_in_view(&cameras->items[i], pc_project(&cameras->items[i], place), 0))
            return true;
    return false;
}

bool pc_actors_check_joints(const struct pc_actors *actors, const bool *is_amiss,
                            const char *complaint, const char *advice, struct pc_error *err)
{
    const struct pc_skeleton *body = &actors->body;
    for (int root = 0; root < body->joint_count; root++) {
        char names[MESSAGE_SIZE] = "";
        int lead = 0; /* of those that are amiss over the others */
        for (int j = root; j < body->joint_count; j++) {
            if (body->joints[j].root != root || !pc_is_finite(actors->targets[j]))
                continue;
            lead += is_amiss[j] ? 1 : -1;
            if (is_amiss[j])
                list_name(names, body->joints[j].name);
        }
        if (lead > 0)
            return pc_fail(err, "%s %s: %s", complaint, names, advice);
        if (*names)
            pc_actors_warn(actors, "%s %s", complaint, names);
    }
    return true;
}

bool pc_actors_check_views(const struct pc_actors *actors, const struct pc_cameras *cameras,
                           struct pc_error *err)
{
    bool *is_unseen = PC_NEW(bool, actors->body.joint_count);
    for (int j = 0; j < actors->body.joint_count; j++)
        is_unseen[j] = !is_seen(cameras, actors->targets[j]);
    pc_actors_check_joints(actors, is_unseen, "no camera sees",
                           "are the joints in the calibration's axes and unit?", err);
    free(is_unseen);
    return !pc_failed(err);
}
