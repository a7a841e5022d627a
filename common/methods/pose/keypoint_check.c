#include "methods/pose/keypoint_check.h"

#include "base/memory.h"
#include "camera/triangulate.h"
#include "skeleton/inverse_kinematics.h"
#include "solve/robust.h"

/* Of the body's size: a ray that passes farther than this from its marker contradicts the pose. It
 * is 11 cm on an adult, so two rays that pass nearer put a joint within about 15. */
static const float FAR = 0.065F;

/* In seconds: how long a ray counts as evidence, and a contradiction is borne with. */
static const float RECENT = 0.15F, PATIENCE = 0.12F;
static const float NEVER = 1e6F;

/* A keypoint of less confidence has only that share of a say. */
static const float FULL_SAY = 0.4F;

void pc_keypoint_check_init(struct pc_keypoint_check *check, const struct pc_pose_energy *energy)
{
    int count = energy->keypoints.marker_count * energy->region.view_count;
    *check =
        (struct pc_keypoint_check){.view_count = energy->region.view_count,
                                   .evidence = PC_NEW(struct pc_marker_evidence, count),
                                   .contradicted = PC_NEW(float, energy->region.body->joint_count),
                                   .trial = PC_NEW(float, energy->region.body->dof_count)};
    for (int i = 0; i < count; i++)
        check->evidence[i].age = NEVER;
}

void pc_keypoint_check_free(struct pc_keypoint_check *check)
{
    PC_FREE(check->evidence, check->contradicted, check->trial);
}

void pc_keypoint_check_add_to_checkpoint(struct pc_keypoint_check *check,
                                         struct pc_pose_energy *energy,
                                         struct pc_checkpoint *checkpoint)
{
    PC_CHECKPOINT_ADD(checkpoint, energy->keypoints.offsets, energy->keypoints.marker_count);
    PC_CHECKPOINT_ADD(checkpoint, check->evidence,
                      energy->keypoints.marker_count * check->view_count);
    PC_CHECKPOINT_ADD(checkpoint, check->contradicted, energy->region.body->joint_count);
}

/* Keeps the two largest of the values that it is given. */
static void rank(float top[2], float value)
{
    top[1] = pc_maxf(top[1], pc_minf(top[0], value));
    top[0] = pc_maxf(top[0], value);
}

float pc_keypoint_age(const struct pc_keypoint_check *check, const struct pc_pose_energy *energy,
                      int root)
{
    const struct pc_keypoint_term *term = &energy->keypoints;
    float youngest[2] = {-NEVER, -NEVER};
    for (int c = 0; c < check->view_count; c++) {
        float age = NEVER;
        for (int m = 0; m < term->marker_count; m++)
            if (term->body->joints[term->markers[m].joint].root == root)
                age = pc_minf(age, check->evidence[m * check->view_count + c].age);
        rank(youngest, -age);
    }
    return -youngest[1];
}

static bool triangulate(const struct pc_keypoint_term *term, const struct pc_cameras *cameras,
                        int marker, pc_vec3 *point)
{
    struct pc_observation observations[PC_MAX_CAMERAS];
    int count = 0;
    for (const struct pc_marker_ray *ray = term->rays; ray < term->rays + term->ray_count; ray++)
        if (ray->marker == marker && count < cameras->count) {
            const struct pc_camera *camera = &cameras->items[ray->camera];
            observations[count++] = (struct pc_observation){
                ray->camera, ray->pixel, ray->confidence, 0.02F * (float)camera->height};
        }
    return count > 1 && pc_triangulate(cameras, observations, count, point);
}

bool pc_pose_from_keypoints(struct pc_pose_energy *energy, const struct pc_frame *frame, int root,
                            float *pose)
{
    enum { LEAST_TARGETS = 3 };
    const struct pc_keypoint_term *term = &energy->keypoints;
    const struct pc_skeleton *body = term->body;
    struct pc_cameras cameras = {frame->view_count, PC_NEW(struct pc_camera, frame->view_count)};
    for (int c = 0; c < cameras.count; c++)
        cameras.items[c] = frame->views[c].camera;
    pc_vec3 *targets = PC_NEW(pc_vec3, body->joint_count);
    int joint_count = 0, found = 0;
    for (int m = 0; m < term->marker_count; m++)
        if (term->markers[m].is_joint && body->joints[term->markers[m].joint].root == root) {
            bool is_found = triangulate(term, &cameras, m, &targets[joint_count]);
            targets[joint_count] = is_found ? targets[joint_count] : PC_NO_TARGET;
            joint_count++;
            found += is_found;
        }
    if (found >= LEAST_TARGETS) {
        struct pc_skeleton actor = {0};
        pc_append_actor(&actor, body, root, "");
        PC_ZERO(actor.start, actor.dof_count);
        pc_inverse_kinematics(&actor, targets);
        for (int f = 0, own = 0; f < body->dof_count; f++)
            if (body->joints[body->dofs[f].joint].root == root)
                pose[f] = energy->predicted[f] = actor.start[own++];
        pc_skeleton_free(&actor);
        pc_fit_keypoints(energy, root, pose);
    }
    PC_FREE(cameras.items, targets);
    return found >= LEAST_TARGETS;
}

static float say_of(float confidence)
{
    return pc_minf(confidence / FULL_SAY, 1);
}

/* The most, over a part's joints, by which this frame's rays against one outweigh those for it. */
static float contradiction(const struct pc_pose_energy *energy, int part)
{
    const struct pc_keypoint_term *term = &energy->keypoints;
    float most = -INFINITY;
    for (int m = 0; m < term->marker_count; m++) {
        const struct pc_marker *marker = &term->markers[m];
        int own = energy->collisions.part_of[marker->bone];
        float against = 0, all = 0;
        for (const struct pc_marker_ray *ray = term->rays;
             own == part && ray < term->rays + term->ray_count; ray++)
            if (ray->marker == m && (marker->is_joint || !pc_side_of(marker->name))) {
                bool is_far = pc_length(pc_marker_residual(term, energy->kinematics.bones, ray)) >
                              FAR * term->size;
                against += is_far ? say_of(ray->confidence) : 0;
                all += say_of(ray->confidence);
            }
        if (all > 0)
            most = pc_maxf(most, against - 0.4F * all - 0.1F);
    }
    return most;
}

static void copy_subtree(const struct pc_skeleton *body, int joint, const float *from, float *to)
{
    for (int f = 0; f < body->dof_count; f++)
        if (pc_in_subtree(body, body->dofs[f].joint, joint))
            to[f] = from[f];
}

/* The energy without the photometric term and the prediction, which both favour the last pose. */
static double refine(struct pc_pose_energy *energy, int evaluations, float *pose)
{
    PC_COPY(energy->predicted, pose, energy->region.body->dof_count);
    return pc_pose_energy_minimise(energy, 1, false, evaluations, pose);
}

static bool retry_part(struct pc_keypoint_check *check, struct pc_pose_energy *energy,
                       const struct pc_frame *frame, int part, float *pose)
{
    enum { EVALUATIONS = 4 };
    const struct pc_skeleton *body = energy->region.body;
    float *trial = check->trial;
    bool has_lasted = check->contradicted[part] > PATIENCE;
    double present = refine(energy, 1, pose);
    PC_COPY(trial, pose, body->dof_count);
    pc_fit_keypoints(energy, part, trial);
    pc_pose_energy_place(energy, trial);
    if (has_lasted && contradiction(energy, part) > 0) {
        /* A local minimum, or rays that do not meet. Inverse kinematics is slow, so wait again. */
        check->contradicted[part] = -PATIENCE;
        float *whole = PC_NEW(float, body->dof_count);
        PC_COPY(whole, pose, body->dof_count);
        if (pc_pose_from_keypoints(energy, frame, body->joints[part].root, whole)) {
            copy_subtree(body, part, whole, trial);
            pc_fit_keypoints(energy, part, trial);
        }
        free(whole);
        pc_pose_energy_place(energy, trial);
    }
    if (contradiction(energy, part) > 0 ||
        !(has_lasted || refine(energy, EVALUATIONS, trial) < present))
        return false;
    copy_subtree(body, part, trial, pose);
    return true;
}

bool pc_recover_by_keypoints(struct pc_keypoint_check *check, struct pc_pose_energy *energy,
                             const struct pc_frame *frame, float *pose, bool *has_jumped)
{
    const struct pc_skeleton *body = energy->region.body;
    bool any = false;
    for (int part = 0; part < body->joint_count && energy->keypoints.ray_count; part++) {
        if (energy->collisions.part_of[part] != part)
            continue;
        pc_pose_energy_place(energy, pose);
        float against = contradiction(energy, part), *seconds = &check->contradicted[part];
        if (isfinite(against))
            *seconds = against > 0 ? *seconds + frame->interval
                                   : pc_maxf(*seconds - frame->interval / 2, 0);
        if (!(against > 0) || !retry_part(check, energy, frame, part, pose))
            continue;
        any = true;
        for (int f = 0; f < body->dof_count; f++)
            has_jumped[f] |= pc_in_subtree(body, body->dofs[f].joint, part);
    }
    return any;
}

void pc_keypoint_check_update(struct pc_keypoint_check *check, const struct pc_pose_energy *energy,
                              float interval)
{
    const struct pc_keypoint_term *term = &energy->keypoints;
    for (int i = 0; i < term->marker_count * check->view_count; i++)
        check->evidence[i].age += interval;
    for (const struct pc_marker_ray *ray = term->rays; ray < term->rays + term->ray_count; ray++)
        check->evidence[ray->marker * check->view_count + ray->camera] =
            (struct pc_marker_evidence){
                0, ray->confidence,
                pc_length(pc_marker_residual(term, energy->kinematics.bones, ray))};
}

/* A marker's confidence is the agreement of its second best camera, less if most disagree. *say is
 * that of its second most confident one. */
static float marker_confidence(const struct pc_keypoint_check *check, float size, int marker,
                               float *say)
{
    float agreements[2] = {0}, says[2] = {0}, agreeing = 0, all = 0;
    for (int c = 0; c < check->view_count; c++) {
        const struct pc_marker_evidence *own = &check->evidence[marker * check->view_count + c];
        float weight = say_of(own->confidence) * pc_clampf(2 - own->age / RECENT, 0, 1);
        float agreement = pc_cauchy_weight(pc_square(pc_square(own->distance / (FAR * size))), 1);
        rank(agreements, weight > 0 ? agreement * (0.5F + 0.5F * weight) : 0);
        rank(says, pc_minf(3 * weight, 1));
        agreeing += weight * agreement;
        all += weight;
    }
    *say = says[1];
    return all > 0 ? agreements[1] * pc_minf(1.5F * agreeing / all, 1) : 0;
}

void pc_keypoint_confidences(const struct pc_keypoint_check *check,
                             const struct pc_pose_energy *energy, float *confidences)
{
    const struct pc_keypoint_term *term = &energy->keypoints;
    const struct pc_skeleton *body = term->body;
    struct mean {
        float sum, say, most_say;
    } *own = PC_NEW(struct mean, 2 * body->joint_count), *below = own + body->joint_count;
    /* A joint goes by its own landmark; else by those near it, or else by the next ones below it.
     */
    for (int is_joint = 1; is_joint >= 0; is_joint--)
        for (int m = 0; m < term->marker_count; m++) {
            int joint = term->markers[m].joint;
            struct mean *mean = is_joint ? &own[joint] : &below[joint];
            float say, confidence = marker_confidence(check, term->size, m, &say);
            if (term->markers[m].is_joint == is_joint)
                *mean = (struct mean){mean->sum + say * confidence, mean->say + say,
                                      pc_maxf(mean->most_say, say)};
        }
    for (int j = body->joint_count - 1; j >= 0; j--) {
        struct mean mean = own[j].say > 0 ? own[j] : below[j];
        if (!(mean.say > 0))
            continue;
        confidences[j] += mean.most_say * (mean.sum / mean.say - confidences[j]);
        int parent = body->joints[j].parent;
        if (parent >= 0)
            below[parent] =
                (struct mean){below[parent].sum + mean.sum, below[parent].say + mean.say,
                              pc_maxf(below[parent].most_say, mean.most_say)};
    }
    free(own);
}
