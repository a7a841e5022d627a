/* Steadying and planting give each joint a place t of its own, which no skeleton meets exactly. The
 * pose q that is written, with its joints p, minimises
 *
 *     sum (1 + FIRMNESS hold)^2 |p - t|^2 / size^2 + TWIST_LEVER^2 |q - steadied pose|^2
 *
 * within the limits. The second term settles what places leave open, such as a limb's twist. */
#include "motion/motion.h"

#include "math/least_squares.h"
#include "motion/feet.h"
#include "motion/steady.h"

static const float FIRMNESS = 15;
static const float TWIST_LEVER = 0.03F; /* of the actor's size: about a limb's radius */
static const float MISMATCH = 0.002F;   /* of the size: far more than a table's rounding */

enum { STEP_COUNT = 6 };

struct pc_motion {
    struct pc_motion_params params;
    struct pc_reel reel;
    int radius, reach; /* in frames: of steadying, and of planting */
    int first_frame, steadied_count, taken_count;
    struct pc_sole *soles;
    int sole_count;

    struct pc_posture posture;
    struct pc_least_squares problem;
    float *pose, *low, *high;
    struct pc_pose_frame finished;
};

static void evaluate(void *context, const float *pose, float *residuals)
{
    struct pc_motion *motion = context;
    const struct pc_skeleton *skeleton = motion->reel.skeleton;
    const struct pc_slot *slot = pc_reel_slot(&motion->reel, motion->taken_count);
    pc_posture_set(&motion->posture, skeleton, pose);
    for (int f = 0; f < skeleton->freedom_count; f++)
        *residuals++ =
            skeleton->freedoms[f].slides ? 0 : TWIST_LEVER * (pose[f] - slot->steadied_pose[f]);
    for (int j = 0; j < skeleton->joint_count; j++) {
        const struct pc_mark *mark = &slot->marks[j];
        pc_vec3 miss =
            pc_sub(motion->posture.bones[j].position, pc_add(mark->steadied, mark->pull));
        for (int axis = 0; axis < 3; axis++)
            *residuals++ =
                pc_component(miss, axis) * (1 + FIRMNESS * mark->hold) / motion->reel.size;
    }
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
        .pose = PC_NEW(float, freedom_count),
        .low = PC_NEW(float, freedom_count),
        .high = PC_NEW(float, freedom_count),
    };
    motion->problem = (struct pc_least_squares){.unknown_count = freedom_count,
                                                .residual_count = freedom_count + 3 * joint_count,
                                                .evaluate = evaluate,
                                                .context = motion,
                                                .low = motion->low,
                                                .high = motion->high};
    for (int j = 0; j < joint_count; j++)
        if (params.plants_feet && is_sole(skeleton, j))
            motion->soles[motion->sole_count++].joint = j;
    struct pc_reel *reel = &motion->reel;
    motion->radius = params.steadying > 0 ? pc_reel_frames(reel, params.steadying) : 0;
    motion->reach = motion->sole_count ? pc_planting_reach(reel) : 0;
    reel->capacity = 2 * (motion->radius + motion->reach + 1);
    reel->slots = PC_NEW(struct pc_slot, reel->capacity);
    for (int i = 0; i < reel->capacity; i++)
        reel->slots[i] =
            (struct pc_slot){PC_NEW(struct pc_mark, joint_count), PC_NEW(float, freedom_count),
                             PC_NEW(float, freedom_count)};
    pc_pose_frame_reserve(&motion->finished, skeleton);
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
    pc_least_squares_free(&motion->problem);
    pc_pose_frame_free(&motion->finished);
    PC_FREE(motion->reel.slots, motion->soles, motion->pose, motion->low, motion->high, motion);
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
static void solve(struct pc_motion *motion, const struct pc_slot *slot, int root)
{
    const struct pc_skeleton *skeleton = motion->reel.skeleton;
    for (int f = 0; f < skeleton->freedom_count; f++) {
        const struct pc_freedom *freedom = &skeleton->freedoms[f];
        bool moves = skeleton->joints[freedom->joint].root == root;
        motion->low[f] = moves ? pc_minf(freedom->low, slot->tracked_pose[f]) : 0;
        motion->high[f] = moves ? pc_maxf(freedom->high, slot->tracked_pose[f]) : 0;
    }
    pc_least_squares_solve(&motion->problem, motion->pose, STEP_COUNT);
}

const struct pc_pose_frame *pc_motion_take(struct pc_motion *motion, bool ended)
{
    const struct pc_reel *reel = &motion->reel;
    const struct pc_skeleton *skeleton = reel->skeleton;
    while (motion->steadied_count < reel->count - (ended ? 0 : motion->radius))
        pc_steady_frame(reel, motion->steadied_count++, motion->radius);
    int index = motion->taken_count;
    if (index >= motion->steadied_count - (ended ? 0 : motion->reach))
        return NULL;

    for (int i = 0; i < motion->sole_count; i++)
        pc_plant_sole(reel, &motion->soles[i], motion->params.up, index);
    const struct pc_slot *slot = pc_reel_slot(reel, index);
    PC_COPY(motion->pose, slot->tracked_pose, skeleton->freedom_count);
    for (int j = 0; j < skeleton->joint_count; j++) {
        if (skeleton->joints[j].parent < 0 && (motion->radius || motion->sole_count))
            solve(motion, slot, j);
        motion->finished.confidences[j] = slot->marks[j].confidence;
    }
    pc_posture_set(&motion->posture, skeleton, motion->pose);
    PC_COPY(motion->finished.bones, motion->posture.bones, skeleton->joint_count);
    motion->finished.frame = motion->first_frame + motion->taken_count++;
    return &motion->finished;
}
