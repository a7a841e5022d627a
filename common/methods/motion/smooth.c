/* A weighted Savitzky-Golay filter. A parabola is fitted to the values y_t round frame 0, with
 * weights w_t that are the window 1 - t^2 times the confidence. Its value at 0 is linear in them:
 * with p_t = (1, t, t^2),
 *
 *     y = sum w_t (p_t . g) y_t,   where (sum w_t p_t p_t^T) g = (1, 0, 0).
 *
 * So motion of constant acceleration passes unchanged, also at the ends. What a parabola cannot
 * follow, such as a stamp or a clap, would be rounded off; but it asks for a larger change than
 * jitter does, and such changes fade out, the sooner the more confident the frame is.
 *
 * A window ends at the absence of an actor, who may come back anywhere. The weight of a held
 * value is so large that its neighbours' parabolas pass through it. */
#include "methods/motion/smooth.h"

static const float JITTER = 0.012F; /* of the actor's size: a change of this much is halved */
static const float ROTATION_JITTER = 0.15F; /* the same in radians */
static const float LEAST_CONFIDENCE = 0.02F, HELD_WEIGHT = 100;

struct filter {
    int first, last, index, radius, joint;
    pc_vec3 g;
};

static float confidence_of(const struct pc_pose_ring *ring, int index, int joint)
{
    return pc_maxf(pc_ring_sample(ring, index, joint)->confidence, LEAST_CONFIDENCE);
}

static pc_vec3 powers(const struct filter *filter, int index)
{
    float t = (float)(index - filter->index) / (float)(filter->radius + 1);
    return (pc_vec3){1, t, t * t};
}

static pc_vec3 weighted_powers(const struct pc_pose_ring *ring, const struct filter *filter,
                               int index)
{
    pc_vec3 p = powers(filter, index);
    bool is_held = pc_ring_sample(ring, index, filter->joint)->is_held;
    return pc_scale(p, (1 - p.z) *
                           (is_held ? HELD_WEIGHT : confidence_of(ring, index, filter->joint)));
}

/* True if the actor is there on both sides of an absence, within the window of its every frame. */
static bool is_brief(const struct pc_pose_ring *ring, const struct filter *filter)
{
    int before = filter->index, after = filter->index;
    while (before >= filter->first && pc_ring_sample(ring, before, filter->joint)->is_absent)
        before--;
    while (after <= filter->last && pc_ring_sample(ring, after, filter->joint)->is_absent)
        after++;
    return before >= filter->first && after <= filter->last && after - before - 1 <= filter->radius;
}

static void fit_window(const struct pc_pose_ring *ring, struct filter *filter)
{
    const struct pc_joint_sample *own = pc_ring_sample(ring, filter->index, filter->joint);
    if (own->is_held || (own->is_absent && !is_brief(ring, filter))) {
        filter->first = filter->last = filter->index;
    } else if (!own->is_absent) {
        filter->first = pc_ring_reach(ring, filter->index, filter->first, filter->joint);
        filter->last = pc_ring_reach(ring, filter->index, filter->last, filter->joint);
    }
}

/* Where a parabola would pass through every frame, the filter is left at zero. */
static struct filter filter_for(const struct pc_pose_ring *ring, int index, int radius, int joint)
{
    int first = pc_max(index - radius, 0), last = pc_min(index + radius, ring->count - 1);
    struct filter filter = {first, last, index, radius, .joint = joint};
    fit_window(ring, &filter);
    pc_mat3 moments = {0};
    for (int i = filter.first; i <= filter.last; i++)
        moments = pc_add_outer(moments, weighted_powers(ring, &filter, i), powers(&filter, i));
    if (filter.last - filter.first < 3 || !pc_solve3(moments, (pc_vec3){1, 0, 0}, &filter.g))
        filter.g = (pc_vec3){0};
    return filter;
}

static float coefficient(const struct pc_pose_ring *ring, const struct filter *filter, int index)
{
    return pc_dot(weighted_powers(ring, filter, index), filter->g);
}

static pc_vec3 faded(pc_vec3 change, float jitter)
{
    return pc_scale(change, 1 / (1 + pc_square(pc_dot(change, change) / pc_square(jitter))));
}

/* Rotation vectors are unwrapped about this frame's, so a half turn is no discontinuity. */
static void smooth_rotation(const struct pc_pose_ring *ring, const struct filter *filter)
{
    const struct pc_skeleton *skeleton = ring->skeleton;
    const struct pc_ring_slot *slot = pc_ring_slot_at(ring, filter->index);
    pc_vec3 own = pc_joint_rotation(skeleton, filter->joint, slot->tracked_pose), change = {0};
    for (int i = filter->first; i <= filter->last; i++) {
        pc_vec3 rotation =
            pc_joint_rotation(skeleton, filter->joint, pc_ring_slot_at(ring, i)->tracked_pose);
        pc_vec3 other_way = pc_add_scaled(rotation, pc_unit(rotation), -2 * PC_PI);
        if (pc_distance_squared(other_way, own) < pc_distance_squared(rotation, own))
            rotation = other_way;
        change = pc_add_scaled(change, pc_sub(rotation, own), coefficient(ring, filter, i));
    }
    change = faded(change, ROTATION_JITTER / confidence_of(ring, filter->index, filter->joint));
    const struct pc_joint *joint = &skeleton->joints[filter->joint];
    for (int f = joint->first_dof; f < joint->first_dof + joint->dof_count; f++)
        slot->smoothed_pose[f] =
            slot->tracked_pose[f] +
            (skeleton->dofs[f].is_prismatic ? 0 : pc_dot(skeleton->dofs[f].axis, change));
}

void pc_smooth_pose(const struct pc_pose_ring *ring, int index, int radius)
{
    for (int j = 0; j < ring->skeleton->joint_count; j++) {
        struct filter filter = filter_for(ring, index, radius, j);
        struct pc_joint_sample *sample = pc_ring_sample(ring, index, j);
        pc_vec3 change = {0};
        for (int i = filter.first; i <= filter.last; i++)
            change =
                pc_add_scaled(change, pc_sub(pc_ring_sample(ring, i, j)->tracked, sample->tracked),
                              coefficient(ring, &filter, i));
        sample->smoothed = pc_add(
            sample->tracked, faded(change, JITTER * ring->size / confidence_of(ring, index, j)));
        smooth_rotation(ring, &filter);
    }
}
