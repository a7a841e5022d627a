/* Each frame starts from the predicted pose, and minimises the energy of methods/pose/energy.h from
 * coarse to fine.
 *
 * A bone's fit is the share of its cells that look like it and not like the background. When that
 * falls well below its running mean, the limb is re-initialised; the bone's learning rate and
 * confidence fall with it. An actor whom two cameras no longer show is held still, with no
 * confidence, and searched for over the whole stage. One who is found again may be back to front or
 * have crossed legs, so a probation follows: other headings are tried, and no colours are learnt
 * that would lock in a wrong one. */
#include "methods/pose/default.h"

#include "base/memory.h"
#include "methods/pose/colour_model.h"
#include "methods/pose/keypoint_check.h"
#include "methods/pose/reinitialise.h"

#include "skeleton/pose_frame.h"

/* A bone whose fit is below this share of its usual one is re-initialised. */
static const float DOUBTFUL = 0.8F;

/* Thresholds on an actor's mean confidence. One camera alone gives at most the first. */
static const float LOST = 0.25F, FOUND = 0.55F;

enum { MOST_BLUR = 2, EVALUATIONS = 10, ROUGH_EVALUATIONS = 5, PROBATION_FRAMES = 45 };

struct bone_record {
    float usual_fit;
    int doubtful_frames;  /* of its part, in a row */
    int lost_frames;      /* of a root's actor, in a row */
    int probation_frames; /* that a root's actor has still to go */
};

struct default_method {
    struct pc_pose_method method;
    pc_vec3 up;
    bool is_rough, has_keypoints;
    float interval;
    struct pc_keypoint_check check;
    struct pc_pose_energy objective;
    struct bone_record *records; /* for each joint */
    struct pc_support *supports; /* of each joint's spheres */
    float *trust, *confidences, *scratch;
    bool
        *has_jumped; /* for each DOF: it was re-initialised in the last frame, so has no velocity */
};

static int photometric_view_count(const struct default_method *self)
{
    return self->is_rough ? 0 : self->objective.region.view_count;
}

static float fit_of(struct pc_support support)
{
    const float cells = 4; /* pseudo-count: a bone that is hardly seen has a low fit */
    return support.matched / (support.area + cells);
}

/* 1 for a joint's bone that fits as it usually does. */
static float relative_fit(const struct default_method *self, int joint)
{
    const float least_usual = 0.5F;
    float usual = pc_maxf(self->records[joint].usual_fit, least_usual);
    return pc_minf(fit_of(self->supports[joint]) / usual, 1);
}

static const struct bone_record *actor_of(const struct default_method *self, int joint)
{
    return &self->records[self->objective.region.body->joints[joint].root];
}

static bool is_lost(const struct default_method *self, int joint)
{
    return actor_of(self, joint)->lost_frames > 0;
}

/* True while two cameras keep giving keypoints of a joint's actor. They then decide what is lost.
 */
static bool is_detected(const struct default_method *self, int joint)
{
    const float longest_gap = 0.25F; /* seconds */
    return self->has_keypoints &&
           pc_keypoint_age(&self->check, &self->objective,
                           self->objective.region.body->joints[joint].root) < longest_gap;
}

/* A joint's confidence comes from the bones on both sides of it, and needs two cameras. */
static void find_confidences(const struct default_method *self)
{
    const float chance_fit = 0.4F; /* what a bone gets anywhere */
    const struct pc_skeleton *body = self->objective.region.body;
    float *confidences = self->confidences;
    for (int j = 0; j < body->joint_count; j++) {
        float sum = 0, count = 0;
        const int bones[] = {j, body->joints[j].parent};
        for (int i = 0; i < 2; i++)
            if (bones[i] >= 0 && self->records[bones[i]].usual_fit > 0) {
                float fit = (relative_fit(self, bones[i]) - chance_fit) / (1 - chance_fit);
                float seen = pc_square(pc_minf(self->supports[bones[i]].cameras / 2, 1));
                sum += pc_maxf(fit, 0) * seen;
                count++;
            }
        confidences[j] = count > 0 ? sum / count : bones[1] >= 0 ? confidences[bones[1]] : 0;
    }
}

static float actor_confidence(const struct default_method *self, int root)
{
    return pc_actor_confidence(self->objective.region.body, self->confidences, root);
}

static void measure_support(struct default_method *self, const float *pose)
{
    struct pc_region_term *region = &self->objective.region;
    const struct pc_skeleton *body = region->body;
    pc_pose_energy_place(&self->objective, pose);
    pc_region_term_measure_support(region);
    PC_ZERO(self->supports, body->joint_count);
    for (int i = 0; i < body->sphere_count; i++) {
        struct pc_support *sum = &self->supports[body->spheres[i].joint];
        sum->area += region->supports[i].area;
        sum->matched += region->supports[i].matched;
        sum->cameras = pc_maxf(sum->cameras, region->supports[i].cameras);
    }
    find_confidences(self);
}

static bool is_doubtful(const struct default_method *self, int part)
{
    const struct pc_skeleton *body = self->objective.region.body;
    bool is_trunk = body->joints[part].parent < 0;
    float least = 1, most = 0;
    for (int j = part; j < body->joint_count; j++)
        if (self->objective.collisions.part_of[j] == part && self->records[j].usual_fit > 0) {
            least = pc_minf(least, relative_fit(self, j));
            most = pc_maxf(most, relative_fit(self, j));
        }
    return is_trunk ? most < DOUBTFUL * DOUBTFUL : least < DOUBTFUL;
}

static void mark_jump(struct default_method *self, int part)
{
    const struct pc_skeleton *body = self->objective.region.body;
    for (int f = 0; f < body->dof_count; f++)
        self->has_jumped[f] |= pc_in_subtree(body, body->dofs[f].joint, part);
}

/* A part that stays doubtful is perhaps hidden or out of view, and is searched for less often. */
static void reinitialise_parts(struct default_method *self, int frame, float *pose)
{
    const int eager_frames = 3, patience = 4;
    const struct pc_skeleton *body = self->objective.region.body;
    for (int part = 0; part < body->joint_count; part++) {
        if (self->objective.collisions.part_of[part] != part || is_lost(self, part) ||
            is_detected(self, part))
            continue;
        int *frames = &self->records[part].doubtful_frames;
        *frames = is_doubtful(self, part) ? *frames + 1 : 0;
        if (!*frames || (*frames > eager_frames && *frames % patience))
            continue;
        if (pc_reinitialise_part(&self->objective, part, (unsigned)frame, pose, self->scratch))
            mark_jump(self, part);
        measure_support(self, pose);
    }
}

static void relocalise(struct default_method *self, int root, unsigned frame, float *pose)
{
    bool has_place = pc_relocalise_actor(&self->objective, self->up, root, pose, self->scratch);
    measure_support(self, pose);
    if (!has_place || actor_confidence(self, root) <= LOST)
        return;
    pc_reinitialise_limbs(&self->objective, root, frame, pose, self->scratch);
    measure_support(self, pose);
}

/* Keeps the actor's new pose only if its confidence is high enough. */
static void check_actor(struct default_method *self, int root, const struct pc_pose_task *task,
                        float *pose)
{
    const int patience = 3;
    struct bone_record *actor = &self->records[root];
    unsigned number = (unsigned)task->frame->number;
    float needed = actor->lost_frames ? FOUND : LOST;
    if (self->objective.region.is_absent[root]) {
        pc_copy_actor_pose(self->objective.region.body, root, task->last, pose);
        return;
    }
    if (is_detected(self, root) && !actor->lost_frames)
        return;
    if (self->has_keypoints && actor_confidence(self, root) < needed &&
        pc_keypoint_age(&self->check, &self->objective, root) < 1e5F) {
        actor->lost_frames = 1;
        self->objective.region.is_absent[root] = true;
        pc_copy_actor_pose(self->objective.region.body, root, task->last, pose);
        measure_support(self, pose);
        return;
    }
    if (actor_confidence(self, root) < needed && actor->lost_frames % patience == 1)
        relocalise(self, root, number, pose);
    if (actor->lost_frames) {
        mark_jump(self, root);
        actor->probation_frames = PROBATION_FRAMES;
    }
    actor->lost_frames = actor_confidence(self, root) >= needed ? 0 : actor->lost_frames + 1;
    if (actor->lost_frames) {
        pc_copy_actor_pose(self->objective.region.body, root, task->last, pose);
        measure_support(self, pose);
    } else if (actor->probation_frames && actor->probation_frames-- % patience == 0) {
        if (pc_try_other_headings(&self->objective, self->up, root, number, pose, self->scratch))
            mark_jump(self, root);
        measure_support(self, pose);
    }
}

/* An actor who is absent or lost starts again wherever two cameras have its keypoints. */
static void welcome(struct default_method *self, int root, const struct pc_frame *frame,
                    float *pose)
{
    struct pc_region_term *region = &self->objective.region;
    if (!is_lost(self, root) || !pc_pose_from_keypoints(&self->objective, frame, root, pose))
        return;
    bool is_new = self->records[root].usual_fit == 0;
    self->records[root] = (struct bone_record){.usual_fit = self->records[root].usual_fit};
    region->is_absent[root] = false;
    mark_jump(self, root);
    pc_copy_actor_pose(region->body, root, pose, self->objective.predicted);
    pc_pose_energy_place(&self->objective, pose);
    if (is_new)
        pc_region_term_learn_actor(region, root);
    pc_keypoint_check_update(&self->check, &self->objective, 0);
}

static void track_frame(struct default_method *self, const struct pc_pose_task *task, float *pose)
{
    struct pc_pose_energy *objective = &self->objective;
    const struct pc_skeleton *body = objective->region.body;
    pc_pose_energy_predict(objective, task->last, task->before_last, task->frame->interval);
    for (int f = 0; f < body->dof_count; f++) {
        if (self->has_jumped[f])
            objective->predicted[f] = task->last[f];
        pose[f] = objective->predicted[f];
    }
    PC_ZERO(self->has_jumped, body->dof_count);
    for (int root = 0; objective->keypoints.ray_count && root < body->joint_count; root++)
        if (body->joints[root].parent < 0)
            welcome(self, root, task->frame, pose);
    pc_pose_energy_place(objective, pose);
    pc_keypoint_term_match_sides(&objective->keypoints, objective->kinematics.bones);
    for (int blur = MOST_BLUR; blur >= (self->is_rough ? 1 : 0); blur--)
        pc_pose_energy_minimise(objective, blur, !self->is_rough,
                                self->is_rough ? ROUGH_EVALUATIONS : EVALUATIONS, pose);
    if (pc_recover_by_keypoints(&self->check, objective, task->frame, pose, self->has_jumped)) {
        PC_COPY(objective->predicted, pose, body->dof_count);
        pc_pose_energy_minimise(objective, self->is_rough, false, ROUGH_EVALUATIONS, pose);
    }
    measure_support(self, pose);
    reinitialise_parts(self, task->frame->number, pose);
    for (int root = 0; root < body->joint_count; root++)
        if (body->joints[root].parent < 0)
            check_actor(self, root, task, pose);
}

static void reset_recovery(struct default_method *self)
{
    const struct pc_skeleton *body = self->objective.region.body;
    for (int j = 0; j < body->joint_count; j++)
        self->records[j] = (struct bone_record){.usual_fit = self->records[j].usual_fit,
                                                .lost_frames = self->objective.region.is_absent[j]};
    PC_ZERO(self->has_jumped, body->dof_count);
}

static void learn(struct default_method *self, bool is_first)
{
    const float usual_rate = 0.05F;
    struct pc_region_term *region = &self->objective.region;
    const struct pc_skeleton *body = region->body;
    for (int j = 0; j < body->joint_count; j++) {
        float *usual = &self->records[j].usual_fit;
        float rate = is_lost(self, j)                                   ? 0
                     : is_first || (self->has_keypoints && *usual == 0) ? 1
                                                                        : usual_rate;
        *usual += rate * (fit_of(self->supports[j]) - *usual);
    }
    for (int i = 0; i < body->sphere_count; i++) {
        int joint = body->spheres[i].joint;
        self->trust[i] = is_lost(self, joint) ? 0 : pc_square(relative_fit(self, joint));
    }
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < photometric_view_count(self); c++)
        pc_photometric_resample(&self->objective.photometric[c], &region->views[c], region,
                                self->objective.kinematics.bones, self->trust);
    for (int i = 0; i < body->sphere_count; i++)
        if (actor_of(self, body->spheres[i].joint)->probation_frames)
            self->trust[i] = 0;
    pc_region_term_learn(region, self->trust);
}

/* The share of its confidence that an actor keeps. It grows from a half during probation. */
static float confidence_factor(const struct bone_record *actor)
{
    return actor->lost_frames ? 0 : 1 - 0.5F * (float)actor->probation_frames / PROBATION_FRAMES;
}

static void report_confidences(const struct default_method *self, float *confidences)
{
    find_confidences(self);
    int count = self->objective.region.body->joint_count;
    for (int j = 0; j < count; j++)
        confidences[j] = self->confidences[j] * confidence_factor(actor_of(self, j));
    if (self->has_keypoints)
        pc_keypoint_confidences(&self->check, &self->objective, confidences);
    for (int j = 0; j < count; j++)
        confidences[j] = is_lost(self, j) ? 0 : confidences[j];
}

static void solve(struct pc_pose_method *method, const struct pc_pose_task *task, float *pose,
                  float *confidences)
{
    struct default_method *self = (struct default_method *)method;
    struct pc_region_term *region = &self->objective.region;
    self->interval = task->frame->interval;
    pc_keypoint_term_set_frame(&self->objective.keypoints, task->frame);
    pc_pose_energy_place(&self->objective, pose);
    if (task->last)
        pc_region_term_set_frame(region, task->frame);
    else
        pc_region_term_set_first_frame(region, task->frame);
    measure_support(self, pose);
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < photometric_view_count(self); c++)
        pc_photometric_set_picture(&self->objective.photometric[c], &region->views[c],
                                   task->frame->views[c].picture);
    if (task->is_restart || !task->last)
        reset_recovery(self);
    else if (task->last)
        track_frame(self, task, pose);
    report_confidences(self, confidences);
}

static void learn_at(struct pc_pose_method *method, const float *pose, bool is_first,
                     float *confidences)
{
    struct default_method *self = (struct default_method *)method;
    measure_support(self, pose);
    if (self->has_keypoints)
        pc_keypoint_check_update(&self->check, &self->objective, self->interval);
    report_confidences(self, confidences);
    if (self->has_keypoints)
        pc_keypoint_term_learn(&self->objective.keypoints, self->objective.kinematics.bones,
                               confidences, self->interval);
    learn(self, is_first);
    report_confidences(self, confidences);
}

static void find_odds(struct pc_pose_method *method, struct pc_log_odds *odds)
{
    const struct pc_region_term *region = &((struct default_method *)method)->objective.region;
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < region->view_count; c++)
        pc_foreground_log_odds(&region->views[c], &odds[c]);
}

static void add_to_checkpoint(struct pc_pose_method *method, struct pc_checkpoint *checkpoint)
{
    struct default_method *self = (struct default_method *)method;
    struct pc_region_term *region = &self->objective.region;
    pc_region_term_add_to_checkpoint(region, checkpoint);
    for (int c = 0; c < photometric_view_count(self); c++)
        PC_CHECKPOINT_ADD(checkpoint, &self->objective.photometric[c].samples, 1);
    PC_CHECKPOINT_ADD(checkpoint, self->records, region->body->joint_count);
    PC_CHECKPOINT_ADD(checkpoint, self->has_jumped, region->body->dof_count);
    if (self->has_keypoints) {
        PC_CHECKPOINT_ADD(checkpoint, region->is_absent, region->body->joint_count);
        pc_keypoint_check_add_to_checkpoint(&self->check, &self->objective, checkpoint);
    }
}

static void free_method(struct pc_pose_method *method)
{
    struct default_method *self = (struct default_method *)method;
    pc_keypoint_check_free(&self->check);
    pc_pose_energy_free(&self->objective);
    PC_FREE(self->records, self->supports, self->trust, self->confidences, self->scratch,
            self->has_jumped, self);
}

struct pc_pose_method *pc_default_pose_method(const struct pc_skeleton *body,
                                              const struct pc_cameras *cameras,
                                              enum pc_pose_quality quality, bool has_keypoints)
{
    struct default_method *self = PC_NEW(struct default_method, 1);
    *self = (struct default_method){
        .method = {solve, learn_at, find_odds, add_to_checkpoint, free_method},
        .up = pc_cameras_up(cameras),
        .has_keypoints = has_keypoints,
        .is_rough = quality == PC_POSE_ROUGH,
        .records = PC_NEW(struct bone_record, body->joint_count),
        .supports = PC_NEW(struct pc_support, body->joint_count),
        .trust = PC_NEW(float, body->sphere_count),
        .confidences = PC_NEW(float, body->joint_count),
        .scratch = PC_NEW(float, PC_REINITIALISE_POSES * body->dof_count),
        .has_jumped = PC_NEW(bool, body->dof_count),
    };
    pc_pose_energy_init(&self->objective, body, cameras);
    pc_keypoint_check_init(&self->check, &self->objective);
    return &self->method;
}
