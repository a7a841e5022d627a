#include "apps/report/joint_log.h"

#include "math/statistics.h"
#include "skeleton/joint_names.h"

/* The page draws a joint red under the second. */
static const float LEAST_ACTOR_CONFIDENCE = 0.5F, LEAST_JOINT_CONFIDENCE = 0.35F;

/* Of the actor's size. A head that was clicked at its crown is 0.07 off. */
static const float MOST_BONE_ERROR = 0.12F;

enum { LONGEST_GAP = 2 };

/* A run of frames with little confidence. */
struct pc_lapse {
    int count, worst;
    struct pc_span span;
    float least;
    bool has_come; /* for an actor: was there at first, or has been seen since */
};

static void extend(struct pc_lapse *lapse, int frame, float confidence)
{
    if (!lapse->count++)
        lapse->span.first = frame, lapse->least = INFINITY;
    lapse->span.last = frame;
    if (confidence < lapse->least)
        lapse->least = confidence, lapse->worst = frame;
}

static void add_doubt(struct pc_verdict *verdict, const struct pc_lapse *lapse, float severity,
                      const char *subject)
{
    char *when = pc_frames_in_words(lapse->span);
    char *words = pc_format("%s: the pictures do not bear %s out. The confidence falls to %.2f.",
                            when, subject, lapse->least);
    pc_verdict_add(verdict,
                   (struct pc_doubt){severity, lapse->worst, PC_ALL_CAMERAS, lapse->span, words});
    free(when);
}

/* Those of `joint` that are over by `frame`. */
static void end_lapses(struct pc_joint_log *log, int joint, int frame)
{
    struct pc_lapse *actor = &log->actors[joint], *own = &log->joints[joint];
    const char *name = log->body->joints[joint].name;
    if (actor->count && frame - actor->span.last > LONGEST_GAP) {
        int length = pc_actor_name_length(name);
        char *subject = pc_format("the joints%s%.*s", length ? " of " : "", length, name);
        add_doubt(log->verdict, actor, 2 - actor->least / LEAST_ACTOR_CONFIDENCE, subject);
        free(subject);
        actor->count = 0;
    }
    if (own->count && frame - own->span.last > LONGEST_GAP) {
        if (own->count >= log->shortest_lapse)
            add_doubt(log->verdict, own, 1, name);
        own->count = 0;
    }
}

float pc_joint_log_add(struct pc_joint_log *log, const struct pc_pose_frame *pose)
{
    const struct pc_skeleton *body = log->body;
    if (!log->actors) {
        log->actors = PC_NEW(struct pc_lapse, body->joint_count);
        log->joints = PC_NEW(struct pc_lapse, body->joint_count);
    }
    float least = NAN;
    for (int j = 0; j < body->joint_count; j++) {
        const struct pc_joint *joint = &body->joints[j];
        float actor = pc_actor_confidence(body, pose->confidences, joint->root);
        least = fminf(least, actor);
        log->actors[j].has_come |= !joint->is_absent || actor >= LEAST_ACTOR_CONFIDENCE;
        if (actor < LEAST_ACTOR_CONFIDENCE && joint->parent < 0 && log->actors[j].has_come)
            extend(&log->actors[j], pose->frame, actor);
        if (actor >= LEAST_ACTOR_CONFIDENCE && joint->is_landmark &&
            pose->confidences[j] < LEAST_JOINT_CONFIDENCE)
            extend(&log->joints[j], pose->frame, pose->confidences[j]);
        end_lapses(log, j, pose->frame);
    }
    return least;
}

void pc_joint_log_finish(struct pc_joint_log *log)
{
    for (int j = 0; log->actors && j < log->body->joint_count; j++)
        end_lapses(log, j, PC_MAX_FRAME + LONGEST_GAP + 1);
    PC_FREE(log->actors, log->joints);
}

static float bone_length(const struct pc_skeleton *skeleton, int joint)
{
    const struct pc_joint *end = &skeleton->joints[joint];
    return pc_distance(end->rest, skeleton->joints[end->parent].rest);
}

/* That of the model's bone between the joints of the same names, or 0. */
static float model_length(const struct pc_skeleton *body, int joint, int root,
                          const struct pc_skeleton *model)
{
    const struct pc_joint *end = &body->joints[joint];
    int own =
        end->root == root && end->parent >= 0
            ? pc_max(pc_find_joint(model, end->name), pc_find_joint(model, pc_own_name(end->name)))
            : -1;
    bool is_same = own >= 0 && model->joints[own].parent >= 0 &&
                   strcmp(pc_own_name(model->joints[model->joints[own].parent].name),
                          pc_own_name(body->joints[end->parent].name)) == 0;
    return is_same ? bone_length(model, own) : 0;
}

/* The median over the bones, or 0 if the actor is not of the model's kind. */
static float scale_of(const struct pc_skeleton *body, int root, const struct pc_skeleton *model)
{
    float *ratios = PC_NEW(float, body->joint_count);
    int count = 0;
    for (int j = root; j < body->joint_count; j++)
        if (model_length(body, j, root, model) > 0)
            ratios[count++] = bone_length(body, j) / model_length(body, j, root, model);
    float scale = 2 * count > pc_min(model->joint_count, body->joint_count)
                      ? pc_quantile(ratios, count, 0.5F)
                      : 0;
    free(ratios);
    return scale;
}

void pc_judge_bones(const struct pc_skeleton *body, const struct pc_skeleton *model, int frame,
                    struct pc_verdict *verdict)
{
    for (int root = 0; root < body->joint_count; root++) {
        float scale = body->joints[root].parent < 0 ? scale_of(body, root, model) : 0;
        float tolerance = MOST_BONE_ERROR * scale * pc_skeleton_size(model);
        for (int j = root + 1; tolerance > 0 && j < body->joint_count; j++) {
            float usual = scale * model_length(body, j, root, model);
            float severity = usual > 0 ? fabsf(bone_length(body, j) - usual) / tolerance : 0;
            if (severity <= 1)
                continue;
            char *words = pc_format(
                "The bone from %s to %s is %.2f m long, where an actor of this size has %.2f m. "
                "Check the joints or clicks that the run started from.",
                body->joints[body->joints[j].parent].name, body->joints[j].name,
                bone_length(body, j), usual);
            pc_verdict_add(verdict,
                           (struct pc_doubt){severity, frame, PC_ALL_CAMERAS, PC_NO_FRAMES, words});
            verdict->doubts_body = true;
        }
    }
}
