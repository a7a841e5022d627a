/* Steadying and planting give each joint a place t of its own, which no skeleton meets exactly. The
 * pose q that is written, with its joints p, minimises
 *
 *     sum (1 + FIRMNESS hold)^2 |p - t|^2 / size^2 + TWIST_LEVER^2 |q - steadied pose|^2
 *
 * within the limits. The second term settles what places leave open, such as a limb's twist. */
#include "methods/motion/motion.h"

#include "methods/motion/feet.h"
#include "methods/motion/steady.h"
#include "solve/least_squares.h"

static const float FIRMNESS = 15;
static const float TWIST_LEVER = 0.03F; /* of the actor's size: about a limb's radius */
static const float MISMATCH = 0.002F;   /* of the size: far more than a table's rounding */

enum { STEP_COUNT = 6, BATCH = 16 };

/* Finishes one frame of a batch. */
struct solver {
    const struct pc_reel *reel;
    const struct pc_slot *slot;
    struct pc_posture posture;
    struct pc_least_squares problem;
    float *pose, *low, *high;
    struct pc_pose_frame finished;
};

struct pc_motion {
    struct pc_motion_params params;
    struct pc_reel reel;
    int radius, reach; /* in frames: of steadying, and of planting */
    int first_frame, steadied_count, finished_count, taken_count;
    struct pc_sole *soles;
    int sole_count;

    struct pc_posture posture;
    struct solver solvers[BATCH];
};

static void evaluate(void *context, const float *pose, float *residuals)
{
    struct solver *solver = context;
    const struct pc_skeleton *skeleton = solver->reel->skeleton;
    const struct pc_slot *slot = solver->slot;
    pc_posture_set(&solver->posture, skeleton, pose);
    for (int f = 0; f < skeleton->freedom_count; f++)
        *residuals++ =
            skeleton->freedoms[f].slides ? 0 : TWIST_LEVER * (pose[f] - slot->steadied_pose[f]);
    for (int j = 0; j < skeleton->joint_count; j++) {
        const struct pc_mark *mark = &slot->marks[j];
        pc_vec3 miss =
            pc_sub(solver->posture.bones[j].position, pc_add(mark->steadied, mark->pull));
        for (int axis = 0; axis < 3; axis++)
            *residuals++ =
                pc_component(miss, axis) * (1 + FIRMNESS * mark->hold) / solver->reel->size;
    }
}

static void init_solver(struct solver *solver, const struct pc_reel *reel)
{
    int count = reel->skeleton->freedom_count;
    *solver = (struct solver){reel, .pose = PC_NEW(float, count), .low = PC_NEW(float, count),
                              .high = PC_NEW(float, count)};
    solver->problem =
        (struct pc_least_squares){.unknown_count = count,
                                  .residual_count = count + 3 * reel->skeleton->joint_count,
                                  .evaluate = evaluate,
                                  .context = solver,
                                  .low = solver->low,
                                  .high = solver->high};
    pc_pose_frame_reserve(&solver->finished, reel->skeleton);
}

static bool is_sole(const struct pc_skeleton *skeleton, int joint)
{
    const struct pc_joint *own = &skeleton->joints[joint];
    return own->is_foot || (own->parent >= 0 && skeleton->joints[own->parent].is_foot);
}

struct pc_motion *pc_motion_new(const struct pc_skeleton *skeleton, struct pc_motion_params params)
{
    int joint_count = skeleton->joint_count, freedom_count = skeleton->freedom_count;
    struct pc_motion *motion = PC_NEW(struct pc_motion, 1);
    *motion = (struct pc_motion){
        .params = params,
        .reel = {skeleton, pc_skeleton_size(skeleton), params.frame_rate, NULL, 0, 0},
        .soles = PC_NEW(struct pc_sole, joint_count),
    };
    for (int j = 0; j < joint_count; j++)
        if (params.plants_feet && is_sole(skeleton, j))
            motion->soles[motion->sole_count++].joint = j;
    struct pc_reel *reel = &motion->reel;
    motion->radius = params.steadying > 0 ? pc_reel_frames(reel, params.steadying) : 0;
    motion->reach = motion->sole_count ? pc_planting_reach(reel) : 0;
    reel->capacity = 2 * (motion->radius + motion->reach + 1) + BATCH;
    reel->slots = PC_NEW(struct pc_slot, reel->capacity);
    for (int i = 0; i < reel->capacity; i++)
        reel->slots[i] =
            (struct pc_slot){PC_NEW(struct pc_mark, joint_count), PC_NEW(float, freedom_count),
                             PC_NEW(float, freedom_count)};
    for (int i = 0; i < BATCH; i++)
        init_solver(&motion->solvers[i], reel);
    return motion;
}

void pc_motion_free(struct pc_motion *motion)
{
    if (!motion)
        return;
    for (int i = 0; i < motion->reel.capacity; i++) {
        struct pc_slot *slot = &motion->reel.slots[i];
        PC_FREE(slot->marks, slot->tracked_pose, slot->steadied_pose);
    }
    pc_posture_free(&motion->posture);
    for (struct solver *solver = motion->solvers; solver < motion->solvers + BATCH; solver++) {
        pc_posture_free(&solver->posture);
        pc_least_squares_free(&solver->problem);
        pc_pose_frame_free(&solver->finished);
        PC_FREE(solver->pose, solver->low, solver->high);
    }
    PC_FREE(motion->reel.slots, motion->soles, motion);
}

bool pc_motion_add(struct pc_motion *motion, const struct pc_pose_frame *pose, struct pc_error *err)
{
    struct pc_reel *reel = &motion->reel;
    const struct pc_skeleton *skeleton = reel->skeleton;
    if (!reel->count)
        motion->first_frame = pose->frame;
    if (pose->frame != motion->first_frame + reel->count)
        return pc_fail(err, "frame %d is missing before it", motion->first_frame + reel->count);
    struct pc_slot *slot = pc_reel_slot(reel, reel->count);
    pc_pose_of_bones(skeleton, pose->bones, slot->tracked_pose);
    pc_posture_set(&motion->posture, skeleton, slot->tracked_pose);
    for (int j = 0; j < skeleton->joint_count; j++) {
        pc_vec3 place = pose->bones[j].position;
        float miss = pc_distance(motion->posture.bones[j].position, place);
        if (!(miss <= MISMATCH * reel->size))
            return pc_fail(
                err, "'%s' is %.0f mm from where this body can have it: was another body tracked?",
                skeleton->joints[j].name, 1000 * miss);
        slot->marks[j] = (struct pc_mark){.tracked = place, .confidence = pose->confidences[j]};
    }
    reel->count++;
    return true;
}

/* One actor at a time. A pose that was tracked past a limit may stay there. */
static void solve(struct solver *solver, int root)
{
    const struct pc_skeleton *skeleton = solver->reel->skeleton;
    const float *tracked = solver->slot->tracked_pose;
    for (int f = 0; f < skeleton->freedom_count; f++) {
        const struct pc_freedom *freedom = &skeleton->freedoms[f];
        bool moves = skeleton->joints[freedom->joint].root == root;
        solver->low[f] = moves ? pc_minf(freedom->low, tracked[f]) : 0;
        solver->high[f] = moves ? pc_maxf(freedom->high, tracked[f]) : 0;
    }
    pc_least_squares_solve(&solver->problem, solver->pose, STEP_COUNT);
}

static void finish_frame(struct pc_motion *motion, int index)
{
    const struct pc_skeleton *skeleton = motion->reel.skeleton;
    struct solver *solver = &motion->solvers[index % BATCH];
    solver->slot = pc_reel_slot(&motion->reel, index);
    PC_COPY(solver->pose, solver->slot->tracked_pose, skeleton->freedom_count);
    for (int j = 0; j < skeleton->joint_count; j++) {
        if (skeleton->joints[j].parent < 0 && (motion->radius || motion->sole_count))
            solve(solver, j);
        solver->finished.confidences[j] = solver->slot->marks[j].confidence;
    }
    pc_posture_set(&solver->posture, skeleton, solver->pose);
    PC_COPY(solver->finished.bones, solver->posture.bones, skeleton->joint_count);
    solver->finished.frame = motion->first_frame + index;
}

static void finish_batch(struct pc_motion *motion, int count)
{
    int first = motion->finished_count;
    for (int index = first; index < first + count; index++)
        for (int i = 0; i < motion->sole_count; i++)
            pc_plant_sole(&motion->reel, &motion->soles[i], motion->params.up, index);
#pragma omp parallel for schedule(dynamic)
    for (int index = first; index < first + count; index++)
        finish_frame(motion, index);
    motion->finished_count += count;
}

const struct pc_pose_frame *pc_motion_take(struct pc_motion *motion, bool ended)
{
    const struct pc_reel *reel = &motion->reel;
    while (motion->steadied_count < reel->count - (ended ? 0 : motion->radius))
        pc_steady_frame(reel, motion->steadied_count++, motion->radius);
    int ready = motion->steadied_count - (ended ? 0 : motion->reach) - motion->finished_count;
    if (motion->taken_count == motion->finished_count && (ended || ready >= BATCH))
        finish_batch(motion, pc_min(ready, BATCH));
    return motion->taken_count < motion->finished_count
               ? &motion->solvers[motion->taken_count++ % BATCH].finished
               : NULL;
}
