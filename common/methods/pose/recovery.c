#include "methods/pose/recovery.h"

#include "base/memory.h"
#include "methods/pose/reinitialise.h"
#include "skeleton/pose_frame.h"

/* A bone whose fit is below this share of its usual one is re-initialised. */
static const float DOUBTFUL = 0.8F;

/* So is one with less evidence than this, if there is about half a hand's area to explain. */
static const float WEAK_EVIDENCE = 0.75F, LEAST_UNEXPLAINED = 1;

/* Thresholds on an actor's mean confidence by fit. One camera alone gives at most the first. */
static const float LOST = 0.25F, FOUND = 0.55F;

/* Seconds without keypoints: after the first, colours take over; the second is for ever. */
static const float LONGEST_GAP = 0.25F, NEVER_SEEN = 1e5F;

void pc_recovery_init(struct pc_pose_recovery *recovery, struct pc_confidence *confidence,
                      struct pc_keypoint_check *keypoints, pc_vec3 up)
{
    int count = confidence->energy->region.body->dof_count;
    *recovery = (struct pc_pose_recovery){confidence, keypoints, up,
                                          .scratch = PC_NEW(float, PC_REINITIALISE_POSES *count),
                                          .has_jumped = PC_NEW(bool, count)};
}

void pc_pose_recovery_free(struct pc_pose_recovery *recovery)
{
    PC_FREE(recovery->scratch, recovery->has_jumped);
}

static const struct pc_skeleton *body_of(const struct pc_pose_recovery *recovery)
{
    return recovery->confidence->energy->region.body;
}

void pc_recovery_reset(struct pc_pose_recovery *recovery)
{
    const struct pc_region_term *region = &recovery->confidence->energy->region;
    struct pc_bone_record *records = recovery->confidence->records;
    for (int j = 0; j < region->body->joint_count; j++)
        records[j] = (struct pc_bone_record){.usual_fit = records[j].usual_fit,
                                             .lost_frames = region->is_absent[j]};
    PC_ZERO(recovery->has_jumped, region->body->dof_count);
}

static bool had_keypoints(const struct pc_pose_recovery *recovery, int joint, float within)
{
    return recovery->keypoints && pc_keypoint_age(recovery->keypoints, recovery->confidence->energy,
                                                  body_of(recovery)->joints[joint].root) < within;
}

static void mark_jump(struct pc_pose_recovery *recovery, int part)
{
    const struct pc_skeleton *body = body_of(recovery);
    for (int f = 0; f < body->dof_count; f++)
        recovery->has_jumped[f] |= pc_in_subtree(body, body->dofs[f].joint, part);
}

static void restart_actor(struct pc_pose_recovery *recovery, int root, const float *pose)
{
    struct pc_pose_energy *energy = recovery->confidence->energy;
    struct pc_bone_record *actor = &recovery->confidence->records[root];
    *actor = (struct pc_bone_record){.usual_fit = actor->usual_fit};
    energy->region.is_absent[root] = false;
    mark_jump(recovery, root);
    pc_copy_actor_pose(body_of(recovery), root, pose, energy->predicted);
    pc_pose_energy_place(energy, pose);
    if (actor->usual_fit == 0)
        pc_region_term_learn_actor(&energy->region, root);
    pc_keypoint_check_update(recovery->keypoints, energy, 0);
}

void pc_restart_from_keypoints(struct pc_pose_recovery *recovery, const struct pc_frame *frame,
                               float *pose)
{
    struct pc_pose_energy *energy = recovery->confidence->energy;
    const struct pc_skeleton *body = body_of(recovery);
    for (int root = 0; recovery->keypoints && root < body->joint_count; root++)
        if (body->joints[root].parent < 0 && energy->keypoints.ray_count &&
            pc_is_lost(recovery->confidence, root) &&
            pc_pose_from_keypoints(energy, frame, root, pose))
            restart_actor(recovery, root, pose);
}

static bool fits_badly(const struct pc_confidence *confidence, int part)
{
    const struct pc_skeleton *body = confidence->energy->region.body;
    bool is_trunk = body->joints[part].parent < 0;
    float least = 1, most = 0;
    for (int j = part; j < body->joint_count; j++)
        if (confidence->energy->collisions.part_of[j] == part &&
            confidence->records[j].usual_fit > 0) {
            least = pc_minf(least, pc_relative_fit(confidence, j));
            most = pc_maxf(most, pc_relative_fit(confidence, j));
        }
    return is_trunk ? most < DOUBTFUL * DOUBTFUL : least < DOUBTFUL;
}

/* True if the evidence is against a limb, and there is unexplained foreground to try it on. */
static bool is_misplaced(const struct pc_confidence *confidence, int part)
{
    const struct pc_skeleton *body = confidence->energy->region.body;
    int root = body->joints[part].root;
    float least = 1;
    for (int j = part; j < body->joint_count && part != root; j++)
        if (confidence->energy->collisions.part_of[j] == part)
            least = pc_minf(least, confidence->evidence[j]);
    return least < WEAK_EVIDENCE &&
           confidence->foreground.bones[root].unexplained > LEAST_UNEXPLAINED;
}

/* A part that stays doubtful is perhaps hidden or out of view, and is searched for less often. */
static void check_part(struct pc_pose_recovery *recovery, int part, unsigned frame, float *pose)
{
    const int eager_frames = 3, patience = 4;
    struct pc_confidence *confidence = recovery->confidence;
    int *frames = &confidence->records[part].doubtful_frames;
    bool seeks_foreground = is_misplaced(confidence, part);
    *frames = seeks_foreground || fits_badly(confidence, part) ? *frames + 1 : 0;
    if (!*frames || (*frames > eager_frames && *frames % patience))
        return;
    bool has_moved = pc_reinitialise_part(confidence->energy, part,
                                          seeks_foreground ? &confidence->foreground : NULL, frame,
                                          pose, recovery->scratch);
    pc_measure_fit(confidence, pose);
    if (has_moved) {
        mark_jump(recovery, part);
        pc_weigh_evidence(confidence);
    }
}

static float actor_fit(const struct pc_pose_recovery *recovery, int root)
{
    return pc_actor_confidence(body_of(recovery), recovery->confidence->by_fit, root);
}

static void relocalise(struct pc_pose_recovery *recovery, int root, unsigned frame, float *pose)
{
    struct pc_pose_energy *energy = recovery->confidence->energy;
    bool has_place = pc_relocalise_actor(energy, recovery->up, root, pose, recovery->scratch);
    pc_measure_fit(recovery->confidence, pose);
    if (!has_place || actor_fit(recovery, root) <= LOST)
        return;
    pc_reinitialise_limbs(energy, root, frame, pose, recovery->scratch);
    pc_measure_fit(recovery->confidence, pose);
}

/* Keeps the actor's new pose only if it fits well enough. True if it may have changed the pose. */
static bool check_actor(struct pc_pose_recovery *recovery, int root,
                        const struct pc_pose_task *task, float *pose)
{
    const int patience = 3;
    struct pc_pose_energy *energy = recovery->confidence->energy;
    struct pc_bone_record *actor = &recovery->confidence->records[root];
    unsigned frame = (unsigned)task->frame->number;
    float needed = actor->lost_frames ? FOUND : LOST;
    bool is_missed = actor_fit(recovery, root) < needed;
    if (!actor->lost_frames && had_keypoints(recovery, root, LONGEST_GAP))
        return false;
    if (energy->region.is_absent[root] ||
        (is_missed && had_keypoints(recovery, root, NEVER_SEEN))) {
        energy->region.is_absent[root] = true;
        actor->lost_frames = 1;
    } else {
        if (is_missed && actor->lost_frames % patience == 1)
            relocalise(recovery, root, frame, pose);
        if (actor->lost_frames) {
            mark_jump(recovery, root);
            actor->probation_frames = PC_PROBATION_FRAMES;
        }
        actor->lost_frames = actor_fit(recovery, root) >= needed ? 0 : actor->lost_frames + 1;
    }
    if (actor->lost_frames)
        pc_copy_actor_pose(body_of(recovery), root, task->last, pose);
    else if (!actor->probation_frames || actor->probation_frames-- % patience)
        return false;
    else if (pc_try_other_headings(energy, recovery->up, root, frame, pose, recovery->scratch))
        mark_jump(recovery, root);
    pc_measure_fit(recovery->confidence, pose);
    return true;
}

/* While keypoints vouch for every actor, the pictures' own evidence matters little, and is weighed
 * only in the frames that have been read whole. */
static void weigh_evidence(const struct pc_pose_recovery *recovery)
{
    const struct pc_region_term *region = &recovery->confidence->energy->region;
    bool is_needed = region->is_whole;
    for (int root = 0; root < region->body->joint_count; root++)
        is_needed |= region->body->joints[root].parent < 0 && !region->is_absent[root] &&
                     !had_keypoints(recovery, root, LONGEST_GAP);
    if (is_needed)
        pc_weigh_evidence(recovery->confidence);
    else
        pc_waive_evidence(recovery->confidence);
}

void pc_recover(struct pc_pose_recovery *recovery, const struct pc_pose_task *task, float *pose)
{
    struct pc_confidence *confidence = recovery->confidence;
    const struct pc_skeleton *body = body_of(recovery);
    pc_measure_fit(confidence, pose);
    weigh_evidence(recovery);
    for (int part = 0; part < body->joint_count; part++)
        if (confidence->energy->collisions.part_of[part] == part && !pc_is_lost(confidence, part) &&
            !had_keypoints(recovery, part, LONGEST_GAP))
            check_part(recovery, part, (unsigned)task->frame->number, pose);
    bool has_changed = false;
    for (int root = 0; root < body->joint_count; root++)
        if (body->joints[root].parent < 0)
            has_changed |= check_actor(recovery, root, task, pose);
    if (has_changed)
        weigh_evidence(recovery);
}
