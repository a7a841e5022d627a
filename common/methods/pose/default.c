/* Each frame starts from the predicted pose, and minimises the energy of methods/pose/energy.h from
 * coarse to fine. What is then found lost is recovered, as methods/pose/recovery.h says. Last, the
 * models learn from the pose, each bone as far as it is trusted. */
#include "methods/pose/default.h"

#include "base/memory.h"
#include "methods/pose/colour_model.h"
#include "methods/pose/recovery.h"

enum { MOST_BLUR = 2, EVALUATIONS = 10, ROUGH_EVALUATIONS = 5 };

struct default_method {
    struct pc_pose_method method;
    bool is_rough, has_keypoints;
    float interval;
    struct pc_pose_energy objective;
    struct pc_keypoint_check check;
    struct pc_confidence confidence;
    struct pc_pose_recovery recovery;
    float *trust; /* for each sphere */
};

static int photometric_view_count(const struct default_method *self)
{
    return self->is_rough ? 0 : self->objective.region.view_count;
}

static void predict(struct default_method *self, const struct pc_pose_task *task, float *pose)
{
    struct pc_pose_energy *objective = &self->objective;
    bool *has_jumped = self->recovery.has_jumped;
    pc_pose_energy_predict(objective, task->last, task->before_last, task->frame->interval);
    for (int f = 0; f < objective->region.body->dof_count; f++) {
        if (has_jumped[f])
            objective->predicted[f] = task->last[f];
        pose[f] = objective->predicted[f];
        has_jumped[f] = false;
    }
}

static void track_frame(struct default_method *self, const struct pc_pose_task *task, float *pose)
{
    struct pc_pose_energy *objective = &self->objective;
    pc_restart_from_keypoints(&self->recovery, task->frame, pose);
    pc_pose_energy_place(objective, pose);
    pc_keypoint_term_match_sides(&objective->keypoints, objective->kinematics.bones);
    for (int blur = MOST_BLUR; blur >= (self->is_rough ? 1 : 0); blur--) {
        pc_pose_energy_set_motion(objective, task->frame, task->before_last, pose);
        pc_pose_energy_minimise(objective, blur, !self->is_rough,
                                self->is_rough ? ROUGH_EVALUATIONS : EVALUATIONS, pose);
    }
    if (pc_recover_by_keypoints(&self->check, objective, task->frame, pose,
                                self->recovery.has_jumped)) {
        PC_COPY(objective->predicted, pose, objective->region.body->dof_count);
        pc_pose_energy_minimise(objective, self->is_rough, false, ROUGH_EVALUATIONS, pose);
    }
    pc_recover(&self->recovery, task, pose);
}

static void report_confidences(const struct default_method *self, float *confidences)
{
    pc_joint_confidences(&self->confidence, self->interval, confidences);
    if (self->has_keypoints)
        pc_keypoint_confidences(&self->check, &self->objective, confidences);
    for (int j = 0; j < self->objective.region.body->joint_count; j++)
        confidences[j] = pc_is_lost(&self->confidence, j) ? 0 : confidences[j];
}

/* The first frame of each period of the take's time. */
static bool is_read_whole(const struct pc_frame *frame)
{
    const double period = 0.31; /* seconds, and no whole number of frames at the usual rates */
    double before = frame->time + (frame->backwards ? frame->interval : -frame->interval);
    return floor(frame->time / period) != floor(before / period);
}

static void solve(struct pc_pose_method *method, const struct pc_pose_task *task, float *pose,
                  float *confidences)
{
    struct default_method *self = (struct default_method *)method;
    struct pc_region_term *region = &self->objective.region;
    bool follows = task->last && !task->is_restart;
    self->interval = task->frame->interval;
    pc_keypoint_term_set_frame(&self->objective.keypoints, task->frame);
    pc_pose_energy_set_motion(&self->objective, task->frame, NULL, pose);
    if (follows)
        predict(self, task, pose);
    pc_pose_energy_place(&self->objective, pose);
    if (task->last)
        pc_region_term_set_frame(region, task->frame, !follows || is_read_whole(task->frame));
    else
        pc_region_term_set_first_frame(region, task->frame);
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < photometric_view_count(self); c++)
        pc_photometric_set_picture(&self->objective.photometric[c], &region->views[c]);
    if (follows) {
        track_frame(self, task, pose);
    } else {
        pc_recovery_reset(&self->recovery);
        pc_measure_fit(&self->confidence, pose);
        pc_weigh_evidence(&self->confidence);
    }
    report_confidences(self, confidences);
}

static void learn_appearance(struct default_method *self)
{
    const struct pc_confidence *confidence = &self->confidence;
    struct pc_region_term *region = &self->objective.region;
    const struct pc_skeleton *body = region->body;
    for (int i = 0; i < body->sphere_count; i++) {
        int joint = body->spheres[i].joint;
        self->trust[i] =
            pc_is_lost(confidence, joint) ? 0 : pc_square(pc_relative_fit(confidence, joint));
    }
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < photometric_view_count(self); c++)
        pc_photometric_resample(&self->objective.photometric[c], &region->views[c], region,
                                self->objective.kinematics.bones, self->trust);
    for (int i = 0; i < body->sphere_count; i++) {
        int joint = body->spheres[i].joint;
        bool is_on_probation = pc_actor_record(confidence, joint)->probation_frames > 0;
        self->trust[i] *= is_on_probation ? 0 : pc_bone_trust(confidence, joint, self->interval);
    }
    pc_region_term_learn(region, self->trust);
}

static void learn(struct pc_pose_method *method, const float *pose, bool is_first, bool is_improved,
                  float *confidences)
{
    struct default_method *self = (struct default_method *)method;
    struct pc_pose_energy *objective = &self->objective;
    if (is_improved)
        pc_measure_fit(&self->confidence, pose);
    if (self->has_keypoints) {
        pc_keypoint_check_update(&self->check, objective, self->interval);
        report_confidences(self, confidences);
        pc_keypoint_term_learn(&objective->keypoints, objective->kinematics.bones, confidences,
                               self->interval);
    }
    pc_record_bones(&self->confidence, is_first || self->has_keypoints, self->interval);
    learn_appearance(self);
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
    PC_CHECKPOINT_ADD(checkpoint, self->confidence.records, region->body->joint_count);
    PC_CHECKPOINT_ADD(checkpoint, self->recovery.has_jumped, region->body->dof_count);
    if (self->has_keypoints) {
        PC_CHECKPOINT_ADD(checkpoint, region->is_absent, region->body->joint_count);
        pc_keypoint_check_add_to_checkpoint(&self->check, &self->objective, checkpoint);
    }
}

static void free_method(struct pc_pose_method *method)
{
    struct default_method *self = (struct default_method *)method;
    pc_pose_recovery_free(&self->recovery);
    pc_confidence_free(&self->confidence);
    pc_keypoint_check_free(&self->check);
    pc_pose_energy_free(&self->objective);
    PC_FREE(self->trust, self);
}

struct pc_pose_method *pc_default_pose_method(const struct pc_skeleton *body,
                                              const struct pc_cameras *cameras,
                                              enum pc_pose_quality quality, bool has_keypoints)
{
    struct default_method *self = PC_NEW(struct default_method, 1);
    *self = (struct default_method){
        .method = {solve, learn, find_odds, add_to_checkpoint, free_method},
        .is_rough = quality == PC_POSE_ROUGH,
        .has_keypoints = has_keypoints,
        .trust = PC_NEW(float, body->sphere_count),
    };
    pc_pose_energy_init(&self->objective, body, cameras);
    pc_keypoint_check_init(&self->check, &self->objective);
    pc_confidence_init(&self->confidence, &self->objective);
    pc_recovery_init(&self->recovery, &self->confidence, has_keypoints ? &self->check : NULL,
                     pc_cameras_up(cameras));
    return &self->method;
}
