/* The figure's skeleton and its motion. At rest it stands on y = 0 and faces +z, with its left
 * towards +x and its limbs apart. */
#pragma once

#include <stdint.h>

#include "skeleton/landmarks.h"
#include "skeleton/skin.h"

/* A parent comes before its children. The right side's bones follow the left's, in their order. */
// clang-format off
enum pc_dancer_bone {
    PC_DANCER_PELVIS, PC_DANCER_CHEST, PC_DANCER_HEAD,
    PC_DANCER_ARM, PC_DANCER_FOREARM, PC_DANCER_HAND, PC_DANCER_THIGH, PC_DANCER_SHIN, PC_DANCER_FOOT,
    PC_DANCER_RIGHT = 6, /* added to a bone of the left side */
    PC_DANCER_BONES = 15,
};
// clang-format on

enum { PC_DANCER_JOINTS = 14 };

/* Factors on the usual figure's measures. */
struct pc_physique {
    float height, legs, arms, girth;
    bool trousers; /* in place of the skirt */
};

/* Takes a point of the usual figure at rest to this one's. */
pc_vec3 pc_physique_stretch(const struct pc_physique *physique, pc_vec3 point);

struct pc_dance_style {
    uint32_t key;                                 /* varies the steps */
    float tempo, turning, wandering, knees, arms; /* factors on the usual dance's */
    float bow, squat;                             /* the deepest, in radians */
};

/* A clock that starts from standing still, and soon runs at the true rate. */
float pc_eased_time(float time);

/* The point that a bone of the usual figure turns about, at rest. */
pc_vec3 pc_dancer_pivot(int bone);

/* The pose `time` seconds into the dance, which starts from rest. */
void pc_dance(const struct pc_dance_style *style, const struct pc_physique *physique, float time,
              struct pc_bone_transform bones[PC_DANCER_BONES]);

/* One of the joints of a take's joints.txt, with `prefix` before its name. */
struct pc_landmark pc_dancer_joint(const char *prefix, const struct pc_physique *physique,
                                   const struct pc_bone_transform bones[PC_DANCER_BONES],
                                   int joint);
