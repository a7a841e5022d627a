/* The dancer steps from foot to foot with raised knees and swinging arms, while turning and
 * wandering. The rhythms have unrelated periods, so no pose comes twice. Angles are radians. */
#include "apps/synth/dance.h"

#include <stdio.h>

#include "math/noise.h"

static const float STEPS_A_SECOND = 1.5F;
static const float WARM_UP = 0.6F; /* seconds from rest to the full swing */
static const float TURN_RATE = 0.9F, WANDER = 0.18F;

static const struct {
    int parent;
    pc_vec3 pivot;
} BONES[] = {
    [PC_DANCER_PELVIS] = {-1, {0, 0.95F, 0}},
    [PC_DANCER_CHEST] = {PC_DANCER_PELVIS, {0, 1.08F, 0}},
    [PC_DANCER_HEAD] = {PC_DANCER_CHEST, {0, 1.46F, -0.012F}},
    [PC_DANCER_ARM] = {PC_DANCER_CHEST, {0.175F, 1.375F, -0.01F}},
    [PC_DANCER_FOREARM] = {PC_DANCER_ARM, {0.39F, 1.2F, -0.02F}},
    [PC_DANCER_HAND] = {PC_DANCER_FOREARM, {0.575F, 1.05F, 0.02F}},
    [PC_DANCER_THIGH] = {PC_DANCER_PELVIS, {0.09F, 0.91F, 0}},
    [PC_DANCER_SHIN] = {PC_DANCER_THIGH, {0.13F, 0.49F, 0.015F}},
    [PC_DANCER_FOOT] = {PC_DANCER_SHIN, {0.165F, 0.085F, -0.015F}},
};

static const pc_vec3 HEAD_CENTRE = {0, 1.6F, 0.005F};
static const pc_vec3 SOLE[] = {{0.165F, 0, -0.04F}, {0.185F, 0, 0.13F}}; /* heel and toe */
static const pc_vec3 ELBOW_AXIS = {-0.63F, -0.776F, 0}; /* across the arm: it bends forwards */

static const struct {
    const char *name;
    int bone;
} JOINTS[PC_DANCER_JOINTS] = {
    {"head", PC_DANCER_HEAD},       {"neck", PC_DANCER_HEAD},
    {"l_shoulder", PC_DANCER_ARM},  {"r_shoulder", PC_DANCER_ARM + PC_DANCER_RIGHT},
    {"l_elbow", PC_DANCER_FOREARM}, {"r_elbow", PC_DANCER_FOREARM + PC_DANCER_RIGHT},
    {"l_wrist", PC_DANCER_HAND},    {"r_wrist", PC_DANCER_HAND + PC_DANCER_RIGHT},
    {"l_hip", PC_DANCER_THIGH},     {"r_hip", PC_DANCER_THIGH + PC_DANCER_RIGHT},
    {"l_knee", PC_DANCER_SHIN},     {"r_knee", PC_DANCER_SHIN + PC_DANCER_RIGHT},
    {"l_ankle", PC_DANCER_FOOT},    {"r_ankle", PC_DANCER_FOOT + PC_DANCER_RIGHT},
};

static bool is_right(int bone)
{
    return bone > PC_DANCER_FOOT;
}

static int left_bone(int bone)
{
    return is_right(bone) ? bone - PC_DANCER_RIGHT : bone;
}

static int parent_of(int bone)
{
    int parent = BONES[left_bone(bone)].parent;
    return is_right(bone) && parent >= PC_DANCER_ARM ? parent + PC_DANCER_RIGHT : parent;
}

static pc_vec3 on_side_of(int bone, pc_vec3 left)
{
    return (pc_vec3){is_right(bone) ? -left.x : left.x, left.y, left.z};
}

pc_vec3 pc_dancer_pivot(int bone)
{
    return on_side_of(bone, BONES[left_bone(bone)].pivot);
}

pc_vec3 pc_physique_stretch(const struct pc_physique *physique, pc_vec3 point)
{
    const float hip = BONES[PC_DANCER_THIGH].pivot.y, armpit = 0.2F;
    float along_arm = pc_maxf(fabsf(point.x) - armpit, 0) * pc_smoothstep(hip - 0.1F, hip, point.y);
    point.x += (physique->arms - 1) * copysignf(along_arm, point.x);
    point.y += (physique->legs - 1) * pc_minf(point.y, hip);
    return pc_scale(point, physique->height);
}

float pc_eased_time(float time)
{
    return time - WARM_UP * tanhf(time / WARM_UP);
}

/* A slow wave, whose phase the key picks. */
static float slow_wave(uint32_t key, int which, float rate, float time)
{
    return sinf(rate * time + 2 * PC_PI * pc_uniform(key, which));
}

/* The axis-angle rotation of a bone of the trunk or the left side. The left knee is highest when
 * the phase is a quarter turn. */
static pc_vec3 joint_rotation(const struct pc_dance_style *style, int bone, uint32_t key,
                              float time, float phase)
{
    float swing = sinf(phase), lift = style->knees * pc_square(pc_maxf(swing, 0));
    float crouch = 0.14F + 0.08F * cosf(2 * phase) +
                   style->squat * pc_square(pc_maxf(slow_wave(style->key, 4, 1.4F, time), 0));
    float bow = style->bow * pc_square(pc_maxf(slow_wave(style->key, 5, 1.1F, time), 0));
    float raise = 0.5F + 0.5F * slow_wave(key, 0, 1.9F, time);
    switch (bone) {
    case PC_DANCER_PELVIS:
        return (pc_vec3){0, -0.1F * swing, 0.05F * swing};
    case PC_DANCER_CHEST:
        return (pc_vec3){0.07F + 0.08F * slow_wave(key, 1, 1.3F, time) + bow, 0.3F * swing,
                         0.13F * slow_wave(key, 2, 2.1F, time) - 0.06F * swing};
    case PC_DANCER_HEAD:
        return (pc_vec3){0.08F * cosf(2 * phase) - 0.06F, 0.35F * slow_wave(key, 3, 1.7F, time),
                         0.08F * swing};
    case PC_DANCER_ARM:
        return (pc_vec3){0.4F * style->arms * swing * (1 - raise) - 0.1F,
                         0.3F * style->arms * swing * raise - 0.15F, 1.1F * raise - 0.15F};
    case PC_DANCER_FOREARM:
        return pc_scale(ELBOW_AXIS, 0.75F - 0.5F * sinf(phase - 0.5F));
    case PC_DANCER_HAND:
        return (pc_vec3){0, 0, 0.3F * sinf(phase - 1.2F)};
    case PC_DANCER_THIGH:
        return (pc_vec3){-crouch - 0.55F * lift, 0, 0.1F * lift - 0.04F * swing - 0.015F};
    case PC_DANCER_SHIN:
        return (pc_vec3){2 * crouch + 0.95F * lift, 0, 0};
    default:
        return (pc_vec3){-crouch + 0.05F * lift, 0, 0};
    }
}

static float lowest_sole(const struct pc_physique *physique, const struct pc_bone_transform *bones)
{
    float lowest = INFINITY;
    for (int foot = PC_DANCER_FOOT; foot < PC_DANCER_BONES; foot += PC_DANCER_RIGHT)
        for (int end = 0; end < 2; end++)
            lowest = pc_minf(lowest, pc_bone_transform_point(
                                         &bones[foot],
                                         pc_physique_stretch(physique, on_side_of(foot, SOLE[end])))
                                         .y);
    return lowest;
}

void pc_dance(const struct pc_dance_style *style, const struct pc_physique *physique, float time,
              struct pc_bone_transform bones[PC_DANCER_BONES])
{
    float amplitude = pc_smoothstep(0, WARM_UP, time),
          phase = PC_PI * STEPS_A_SECOND * style->tempo * time;
    struct pc_bone_transform root = {
        pc_rotation((pc_vec3){0, TURN_RATE * style->turning * pc_eased_time(time), 0}),
        pc_scale((pc_vec3){sinf(1.1F * time), 0, sinf(0.8F * time)},
                 WANDER * style->wandering * amplitude)};

    for (int b = 0; b < PC_DANCER_BONES; b++) {
        /* The right side mirrors the left, a step later. */
        pc_vec3 turn = is_right(b) ? joint_rotation(style, left_bone(b), pc_hash(style->key, 1),
                                                    time, phase + PC_PI)
                                   : joint_rotation(style, b, style->key, time, phase);
        turn = pc_scale(on_side_of(b, turn), is_right(b) ? -amplitude : amplitude);
        const struct pc_bone_transform *parent = b ? &bones[parent_of(b)] : &root;
        pc_vec3 pivot = pc_physique_stretch(physique, pc_dancer_pivot(b));
        bones[b].rotation = pc_multiply(parent->rotation, pc_rotation(turn));
        bones[b].translation =
            pc_sub(pc_bone_transform_point(parent, pivot), pc_apply(bones[b].rotation, pivot));
    }
    float above_floor = lowest_sole(physique, bones);
    for (int b = 0; b < PC_DANCER_BONES; b++)
        bones[b].translation.y -= above_floor;
}

struct pc_landmark pc_dancer_joint(const char *prefix, const struct pc_physique *physique,
                                   const struct pc_bone_transform bones[PC_DANCER_BONES], int joint)
{
    int bone = JOINTS[joint].bone;
    pc_vec3 rest = pc_physique_stretch(physique, joint ? pc_dancer_pivot(bone) : HEAD_CENTRE);
    struct pc_landmark landmark = {.place = pc_bone_transform_point(&bones[bone], rest)};
    snprintf(landmark.name, sizeof landmark.name, "%s%s", prefix, JOINTS[joint].name);
    return landmark;
}
