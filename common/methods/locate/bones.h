/* The distances between a person's landmarks that hardly change. */
#pragma once

#include "camera/keypoints.h"

/* Of the adult whose lengths these are, in metres. */
#define PC_USUAL_STATURE 1.72

struct pc_landmark_bone {
    int from, to; /* on the left; the right one is the next of each. Or else the two of a pair */
    float length; /* in metres */
    float give;   /* by how much it changes with the pose, as a detector sees it */
    float of_stature; /* how much of it adds to that */
};

static const struct pc_landmark_bone PC_LANDMARK_BONES[] = {
    {PC_L_KNEE, PC_L_ANKLE, 0.41F, 0.006F, 1},
    {PC_L_HIP, PC_L_KNEE, 0.41F, 0.0075F, 1},
    {PC_L_SHOULDER, PC_L_HIP, 0.49F, 0.0125F, 1},
    {PC_L_SHOULDER, PC_L_ELBOW, 0.275F, 0.0075F, 0},
    {PC_L_ELBOW, PC_L_WRIST, 0.24F, 0.006F, 0},
    {PC_L_SHOULDER, PC_L_SHOULDER + 1, 0.33F, 0.01F, 0},
    {PC_L_HIP, PC_L_HIP + 1, 0.2F, 0.0075F, 0},
};

enum { PC_LANDMARK_BONE_COUNT = sizeof PC_LANDMARK_BONES / sizeof *PC_LANDMARK_BONES };

static inline int pc_bone_sides(const struct pc_landmark_bone *bone)
{
    return bone->to == bone->from + 1 ? 1 : 2;
}
