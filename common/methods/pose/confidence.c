#include "methods/pose/confidence.h"

#include "base/memory.h"

/* Of the body's size. A shorter bone, such as a hand or a collar bone, cannot by itself put a joint
 * far off, and has too few cells to judge. */
static const float LONG_BONE = 0.115F;

/* A confidence of 0 is kept for an actor who is not seen at all. */
static const float LEAST_EVIDENCE = 0.05F;

/* A lost limb is not shown up in every frame, so a whole doubt takes this long to fade. */
static const float DOUBT_SECONDS = 1;

void pc_confidence_init(struct pc_confidence *confidence, struct pc_pose_energy *energy)
{
    const struct pc_skeleton *body = energy->region.body;
    int count = body->joint_count;
    *confidence = (struct pc_confidence){
        .energy = energy,
        .records = PC_NEW(struct pc_bone_record, count),
        .supports = PC_NEW(struct pc_support, count),
        .is_long = PC_NEW(bool, count),
        .by_fit = PC_NEW(float, count),
        .evidence = PC_NEW(float, count),
        .agreements = PC_NEW(struct pc_agreement, count * energy->region.view_count)};
    for (const struct pc_joint *joint = body->joints; joint < body->joints + count; joint++)
        if (joint->parent >= 0 && !body->joints[joint->parent].is_trunk)
            confidence->is_long[joint->parent] |=
                pc_distance(joint->rest, body->joints[joint->parent].rest) >
                LONG_BONE * energy->region.size;
    pc_foreground_check_init(&confidence->foreground, &energy->region);
}

void pc_confidence_free(struct pc_confidence *confidence)
{
    pc_foreground_check_free(&confidence->foreground);
    PC_FREE(confidence->records, confidence->supports, confidence->is_long, confidence->by_fit,
            confidence->evidence, confidence->agreements);
}

static float fit_of(struct pc_support support)
{
    const float cells = 4; /* pseudo-count: a bone that is hardly seen has a low fit */
    return support.matched / (support.area + cells);
}

float pc_relative_fit(const struct pc_confidence *confidence, int joint)
{
    const float least_usual = 0.5F;
    float usual = pc_maxf(confidence->records[joint].usual_fit, least_usual);
    return pc_minf(fit_of(confidence->supports[joint]) / usual, 1);
}

/* A joint's confidence comes from the bones on both sides of it, and needs two cameras. */
static void judge_by_fit(struct pc_confidence *confidence)
{
    const float chance_fit = 0.4F; /* what a bone gets anywhere */
    const struct pc_skeleton *body = confidence->energy->region.body;
    float *by_fit = confidence->by_fit;
    for (int j = 0; j < body->joint_count; j++) {
        float sum = 0, count = 0;
        const int bones[] = {j, body->joints[j].parent};
        for (int i = 0; i < 2; i++)
            if (bones[i] >= 0 && confidence->records[bones[i]].usual_fit > 0) {
                float fit = (pc_relative_fit(confidence, bones[i]) - chance_fit) / (1 - chance_fit);
                float seen = pc_square(pc_minf(confidence->supports[bones[i]].cameras / 2, 1));
                sum += pc_maxf(fit, 0) * seen;
                count++;
            }
        by_fit[j] = count > 0 ? sum / count : bones[1] >= 0 ? by_fit[bones[1]] : 0;
    }
}

void pc_measure_fit(struct pc_confidence *confidence, const float *pose)
{
    struct pc_region_term *region = &confidence->energy->region;
    const struct pc_skeleton *body = region->body;
    pc_pose_energy_place(confidence->energy, pose);
    pc_region_term_measure_support(region);
    PC_ZERO(confidence->supports, body->joint_count);
    for (int i = 0; i < body->sphere_count; i++) {
        struct pc_support *sum = &confidence->supports[body->spheres[i].joint];
        sum->area += region->supports[i].area;
        sum->matched += region->supports[i].matched;
        sum->cameras = pc_maxf(sum->cameras, region->supports[i].cameras);
    }
    judge_by_fit(confidence);
}

/* A logistic function of the bone's agreement, less the unexplained foreground as far as the bone
 * has none of its own: a limb that is folded into others may be the one that is missing there.
 * A limb in the air before a plain stage agrees fairly well, so it must also be present. */
static float evidence_for(const struct pc_confidence *confidence, int joint)
{
    const float neutral_agreement = 0.25F, agreement_weight = 10, unexplained_weight = 4;
    const struct pc_bone_foreground *bones = confidence->foreground.bones;
    int root = confidence->energy->region.body->joints[joint].root;
    struct pc_agreement sums =
        pc_bone_agreement(&confidence->energy->region, confidence->agreements, joint);
    float agreement = sums.agreeing / pc_maxf(sums.area, 1);
    float log_odds =
        agreement_weight * (agreement - neutral_agreement) -
        unexplained_weight * (1 - bones[joint].exposure) * log1pf(bones[root].unexplained);
    return pc_minf(1 / (1 + expf(-log_odds)), pc_presence(sums));
}

void pc_weigh_evidence(struct pc_confidence *confidence)
{
    const struct pc_pose_energy *energy = confidence->energy;
    const struct pc_skeleton *body = energy->region.body;
    confidence->is_weighed = true;
    pc_measure_agreement(&energy->region, confidence->agreements);
    pc_foreground_check_update(&confidence->foreground, &energy->region, energy->kinematics.bones);
    for (int j = 0; j < body->joint_count; j++)
        if (body->joints[j].parent < 0)
            confidence->evidence[j] =
                pc_presence(pc_actor_agreement(&energy->region, confidence->agreements, j, -1));
        else if (confidence->is_long[j] && confidence->foreground.bones[j].area > 0)
            confidence->evidence[j] = evidence_for(confidence, j);
        else
            confidence->evidence[j] = 1;
}

void pc_waive_evidence(struct pc_confidence *confidence)
{
    confidence->is_weighed = false;
    for (int j = 0; j < confidence->energy->region.body->joint_count; j++)
        confidence->evidence[j] = 1;
}

void pc_record_bones(struct pc_confidence *confidence, bool is_new, float interval)
{
    const float usual_rate = 0.05F;
    const struct pc_skeleton *body = confidence->energy->region.body;
    for (int j = 0; j < body->joint_count; j++) {
        struct pc_bone_record *record = &confidence->records[j];
        float rate = pc_is_lost(confidence, j)          ? 0
                     : is_new && record->usual_fit == 0 ? 1
                                                        : usual_rate;
        record->usual_fit += rate * (fit_of(confidence->supports[j]) - record->usual_fit);
        int earned = (int)((1 - confidence->evidence[j]) * DOUBT_SECONDS / interval);
        if (body->joints[j].parent >= 0)
            record->probation_frames =
                pc_is_lost(confidence, j) ? 0 : pc_max(record->probation_frames - 1, earned);
    }
    judge_by_fit(confidence);
}

/* The share of its confidence that an actor keeps. It grows from a half during probation. */
static float actor_factor(const struct pc_bone_record *actor)
{
    return actor->lost_frames ? 0 : 1 - 0.5F * (float)actor->probation_frames / PC_PROBATION_FRAMES;
}

static float bone_factor(const struct pc_confidence *confidence, int joint, float interval)
{
    float doubt = (float)confidence->records[joint].probation_frames * interval / DOUBT_SECONDS;
    return pc_clampf(1 - doubt, 0, confidence->evidence[joint]);
}

float pc_bone_trust(const struct pc_confidence *confidence, int joint, float interval)
{
    return confidence->is_weighed || !confidence->is_long[joint]
               ? confidence->evidence[joint]
               : bone_factor(confidence, joint, interval);
}

/* A joint is where the bone before it ends. One that ends a short bone shares its parent's doubt.
 */
void pc_joint_confidences(const struct pc_confidence *confidence, float interval,
                          float *confidences)
{
    const struct pc_skeleton *body = confidence->energy->region.body;
    for (int j = 0; j < body->joint_count; j++) {
        int root = body->joints[j].root, bone = body->joints[j].parent;
        while (bone > root && !confidence->is_long[bone])
            bone = body->joints[bone].parent;
        float evidence = confidence->evidence[root] *
                         (bone > root ? bone_factor(confidence, bone, interval) : 1);
        confidences[j] = confidence->by_fit[j] * actor_factor(&confidence->records[root]) *
                         pc_maxf(evidence, LEAST_EVIDENCE);
    }
}
