/* Motion filtering. Smoothing (smooth.c, gaps.c) and foot planting (feet.c) give each joint a
 * target t of its own, which no skeleton meets exactly. Inverse kinematics finds the pose q
 * (radians) whose joints p (m) minimise
 *
 *     sum (1 + CONTACT_WEIGHT contact)^2 |p - t|^2 / size^2 + TWIST_LEVER^2 |q - smoothed pose|^2,
 *
 * by Levenberg-Marquardt within the joints' limits. `contact` runs from 0 to 1, and `size` is the
 * actor's, in metres. The second term fixes what positions leave open, such as a limb's twist.
 * A joint that is held has its tracked place for a target, and HELD_WEIGHT for its weight. */
#include "methods/motion/motion.h"

#include "methods/motion/feet.h"
#include "methods/motion/gaps.h"
#include "methods/motion/smooth.h"
#include "solve/least_squares.h"

static const float CONTACT_WEIGHT = 15, HELD_WEIGHT = 100;
static const float TWIST_LEVER = 0.03F; /* of the actor's size: about a limb's radius */
static const float MISMATCH = 0.002F;   /* of the size: far more than a table's rounding */

enum { STEP_COUNT = 6, BATCH = 16 };

/* Finishes one frame of a batch. */
struct solver {
    const struct pc_pose_ring *ring;
    const struct pc_ring_slot *slot;
    struct pc_kinematics kinematics;
    struct pc_least_squares problem;
    float *pose, *low, *high;
    struct pc_pose_frame finished;
};

struct pc_motion_filter {
    struct pc_motion_params params;
    struct pc_pose_ring ring;
    int radius, planting_radius; /* in frames: of smoothing, and of planting */
    int foresight;               /* frames that smoothing and filling gaps need after their own */
    struct pc_root_state *roots; /* for each joint */
    int first_frame, smoothed_count, finished_count, taken_count;
    struct pc_foot_contact *feet;
    int foot_count;

    struct pc_kinematics kinematics;
    struct solver solvers[BATCH];
};

static void evaluate(void *context, const float *pose, float *residuals)
{
    struct solver *solver = context;
    const struct pc_skeleton *skeleton = solver->ring->skeleton;
    const struct pc_ring_slot *slot = solver->slot;
    pc_forward_kinematics(&solver->kinematics, skeleton, pose);
    for (int f = 0; f < skeleton->dof_count; f++)
        *residuals++ =
            skeleton->dofs[f].is_prismatic ? 0 : TWIST_LEVER * (pose[f] - slot->smoothed_pose[f]);
    for (int j = 0; j < skeleton->joint_count; j++) {
        const struct pc_joint_sample *sample = &slot->samples[j];
        pc_vec3 residual = pc_sub(solver->kinematics.bones[j].position,
                                  pc_add(sample->smoothed, sample->correction));
        float weight = sample->is_held ? HELD_WEIGHT : 1 + CONTACT_WEIGHT * sample->contact;
        for (int axis = 0; axis < 3; axis++)
            *residuals++ = pc_component(residual, axis) * weight / solver->ring->size;
    }
}

static void init_solver(struct solver *solver, const struct pc_pose_ring *ring)
{
    int count = ring->skeleton->dof_count;
    *solver = (struct solver){ring, .pose = PC_NEW(float, count), .low = PC_NEW(float, count),
                              .high = PC_NEW(float, count)};
    solver->problem =
        (struct pc_least_squares){.unknown_count = count,
                                  .residual_count = count + 3 * ring->skeleton->joint_count,
                                  .evaluate = evaluate,
                                  .context = solver,
                                  .low = solver->low,
                                  .high = solver->high};
    pc_pose_frame_reserve(&solver->finished, ring->skeleton);
}

static bool is_foot_joint(const struct pc_skeleton *skeleton, int joint)
{
    const struct pc_joint *own = &skeleton->joints[joint];
    return own->is_foot || (own->parent >= 0 && skeleton->joints[own->parent].is_foot);
}

struct pc_motion_filter *pc_motion_filter_new(const struct pc_skeleton *skeleton,
                                              struct pc_motion_params params)
{
    int joint_count = skeleton->joint_count, dof_count = skeleton->dof_count;
    struct pc_motion_filter *motion = PC_NEW(struct pc_motion_filter, 1);
    *motion = (struct pc_motion_filter){
        .params = params,
        .ring = {skeleton, pc_skeleton_size(skeleton), params.frame_rate, NULL, 0, 0},
        .roots = PC_NEW(struct pc_root_state, joint_count),
        .feet = PC_NEW(struct pc_foot_contact, joint_count),
    };
    for (int j = 0; j < joint_count; j++)
        if (params.plants_feet && is_foot_joint(skeleton, j))
            motion->feet[motion->foot_count++].joint = j;
    struct pc_pose_ring *ring = &motion->ring;
    motion->radius = params.smoothing > 0 ? pc_ring_frames(ring, params.smoothing) : 0;
    motion->planting_radius = motion->foot_count ? pc_planting_radius(ring) : 0;
    motion->foresight = motion->radius ? pc_max(motion->radius, pc_gap_radius(ring)) : 0;
    ring->capacity = 2 * (motion->foresight + motion->planting_radius + 1) + BATCH;
    ring->slots = PC_NEW(struct pc_ring_slot, ring->capacity);
    for (int i = 0; i < ring->capacity; i++)
        ring->slots[i] = (struct pc_ring_slot){PC_NEW(struct pc_joint_sample, joint_count),
                                               PC_NEW(float, dof_count), PC_NEW(float, dof_count)};
    for (int i = 0; i < BATCH; i++)
        init_solver(&motion->solvers[i], ring);
    return motion;
}

void pc_motion_filter_free(struct pc_motion_filter *motion)
{
    if (!motion)
        return;
    for (int i = 0; i < motion->ring.capacity; i++) {
        struct pc_ring_slot *slot = &motion->ring.slots[i];
        PC_FREE(slot->samples, slot->tracked_pose, slot->smoothed_pose);
    }
    pc_kinematics_free(&motion->kinematics);
    for (struct solver *solver = motion->solvers; solver < motion->solvers + BATCH; solver++) {
        pc_kinematics_free(&solver->kinematics);
        pc_least_squares_free(&solver->problem);
        pc_pose_frame_free(&solver->finished);
        PC_FREE(solver->pose, solver->low, solver->high);
    }
    PC_FREE(motion->ring.slots, motion->feet, motion->roots, motion);
}

bool pc_motion_filter_add(struct pc_motion_filter *motion, const struct pc_pose_frame *pose,
                          struct pc_error *err)
{
    struct pc_pose_ring *ring = &motion->ring;
    const struct pc_skeleton *skeleton = ring->skeleton;
    if (!ring->count)
        motion->first_frame = pose->frame;
    if (pose->frame != motion->first_frame + ring->count)
        return pc_fail(err, "frame %d is missing before it", motion->first_frame + ring->count);
    struct pc_ring_slot *slot = pc_ring_slot_at(ring, ring->count);
    pc_pose_of_bones(skeleton, pose->bones, slot->tracked_pose);
    pc_forward_kinematics(&motion->kinematics, skeleton, slot->tracked_pose);
    for (int j = 0; j < skeleton->joint_count; j++) {
        pc_vec3 position = pose->bones[j].position;
        float residual = pc_distance(motion->kinematics.bones[j].position, position);
        if (!(residual <= MISMATCH * ring->size))
            return pc_fail(
                err, "'%s' is %.0f mm from where this body can have it: was another body tracked?",
                skeleton->joints[j].name, 1000 * residual);
        int root = skeleton->joints[j].root;
        bool is_absent = j == root ? pc_actor_confidence(skeleton, pose->confidences, root) == 0
                                   : slot->samples[root].is_absent;
        slot->samples[j] = (struct pc_joint_sample){
            .tracked = position, .confidence = pose->confidences[j], .is_absent = is_absent};
    }
    ring->count++;
    return true;
}

void pc_motion_filter_hold(struct pc_motion_filter *motion, int joint)
{
    pc_ring_sample(&motion->ring, motion->ring.count - 1, joint)->is_held = true;
}

/* One actor at a time. A pose that was tracked past a limit may stay there. */
static void solve(struct solver *solver, int root)
{
    const struct pc_skeleton *skeleton = solver->ring->skeleton;
    const float *tracked = solver->slot->tracked_pose;
    for (int f = 0; f < skeleton->dof_count; f++) {
        const struct pc_dof *dof = &skeleton->dofs[f];
        bool moves = skeleton->joints[dof->joint].root == root;
        solver->low[f] = moves ? pc_minf(dof->low, tracked[f]) : 0;
        solver->high[f] = moves ? pc_maxf(dof->high, tracked[f]) : 0;
    }
    pc_least_squares_solve(&solver->problem, solver->pose, STEP_COUNT);
}

static void finish_frame(struct pc_motion_filter *motion, int index)
{
    const struct pc_skeleton *skeleton = motion->ring.skeleton;
    struct solver *solver = &motion->solvers[index % BATCH];
    solver->slot = pc_ring_slot_at(&motion->ring, index);
    PC_COPY(solver->pose, solver->slot->tracked_pose, skeleton->dof_count);
    for (int j = 0; j < skeleton->joint_count; j++) {
        if (skeleton->joints[j].parent < 0 && (motion->radius || motion->foot_count))
            solve(solver, j);
        solver->finished.confidences[j] = solver->slot->samples[j].confidence;
    }
    pc_forward_kinematics(&solver->kinematics, skeleton, solver->pose);
    PC_COPY(solver->finished.bones, solver->kinematics.bones, skeleton->joint_count);
    solver->finished.frame = motion->first_frame + index;
}

static void finish_batch(struct pc_motion_filter *motion, int count)
{
    int first = motion->finished_count;
    for (int index = first; index < first + count; index++)
        for (int i = 0; i < motion->foot_count; i++)
            pc_plant_foot(&motion->ring, &motion->feet[i], motion->params.up, index);
#pragma omp parallel for schedule(dynamic)
    for (int index = first; index < first + count; index++)
        finish_frame(motion, index);
    motion->finished_count += count;
}

static void smooth_frame(struct pc_motion_filter *motion, int index)
{
    const struct pc_skeleton *skeleton = motion->ring.skeleton;
    pc_smooth_pose(&motion->ring, index, motion->radius);
    for (int j = 0; motion->radius && j < skeleton->joint_count; j++)
        if (skeleton->joints[j].parent < 0)
            pc_fill_gap(&motion->ring, index, j, &motion->roots[j]);
}

const struct pc_pose_frame *pc_motion_filter_take(struct pc_motion_filter *motion, bool ended)
{
    const struct pc_pose_ring *ring = &motion->ring;
    while (motion->smoothed_count < ring->count - (ended ? 0 : motion->foresight))
        smooth_frame(motion, motion->smoothed_count++);
    int ready =
        motion->smoothed_count - (ended ? 0 : motion->planting_radius) - motion->finished_count;
    if (motion->taken_count == motion->finished_count && (ended || ready >= BATCH))
        finish_batch(motion, pc_min(ready, BATCH));
    return motion->taken_count < motion->finished_count
               ? &motion->solvers[motion->taken_count++ % BATCH].finished
               : NULL;
}
