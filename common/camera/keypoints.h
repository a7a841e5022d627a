/* What a detector found in one picture: named landmarks on each person or animal. */
#pragma once

#include <stdint.h>

#include "base/limits.h"
#include "math/vector.h"

/* Every detector of people is mapped onto these. Each left one is followed by its right one. */
enum pc_human_landmark {
    PC_NOSE,
    PC_L_EYE,
    PC_L_EAR = PC_L_EYE + 2,
    PC_L_SHOULDER = PC_L_EAR + 2,
    PC_L_ELBOW = PC_L_SHOULDER + 2,
    PC_L_WRIST = PC_L_ELBOW + 2,
    PC_L_INDEX = PC_L_WRIST + 2, /* the finger's knuckle */
    PC_L_PINKY = PC_L_INDEX + 2,
    PC_L_HIP = PC_L_PINKY + 2,
    PC_L_KNEE = PC_L_HIP + 2,
    PC_L_ANKLE = PC_L_KNEE + 2,
    PC_L_HEEL = PC_L_ANKLE + 2,
    PC_L_TOE = PC_L_HEEL + 2,
    PC_L_SMALL_TOE = PC_L_TOE + 2,
    PC_HUMAN_LANDMARKS = PC_L_SMALL_TOE + 2,
};

enum { PC_MAX_LANDMARKS = 96, PC_MAX_PEOPLE = 64 };

/* No picture reaches so far. */
#define PC_FARTHEST_PIXEL 1e6

/* The person whose joints have no actor's name before their own. */
#define PC_ONLY_ACTOR "actor"

/* The names behind the numbers of landmarks and of people. The human landmarks come first. */
struct pc_keypoint_names {
    int landmark_count, person_count;
    char landmarks[PC_MAX_LANDMARKS][PC_NAME_SIZE];
    int mirrors[PC_MAX_LANDMARKS]; /* the same landmark on the other side, or itself */
    char people[PC_MAX_PEOPLE][PC_NAME_SIZE];
};

/* Has the human landmarks, and no people. The caller frees it. */
struct pc_keypoint_names *pc_keypoint_names_new(void);

/* A name's number, which a new name is given. -1 if there is no room. */
int pc_landmark_number(struct pc_keypoint_names *names, const char *name);
int pc_person_number(struct pc_keypoint_names *names, const char *name);

struct pc_keypoint {
    pc_vec2 pixel;
    float confidence;  /* 0 to 1; 0 if the landmark was not found */
    uint8_t colour[3]; /* of the picture there, to tell people apart; black if unknown */
};

/* A keypoint as another detector reports it. It is not found if it is a guess, has NaN, or lies at
 * (0, 0). A score over 1, as a heat map's peak may be, is 1. */
struct pc_keypoint pc_reported_keypoint(double x, double y, double score);

struct pc_detection {
    int person; /* -1 if unknown */
    struct pc_keypoint points[PC_MAX_LANDMARKS];
};

/* Starts zeroed; free `items`. */
struct pc_keypoints {
    int count;
    struct pc_detection *items;
};

/* Appends a detection with no landmark found. */
struct pc_detection *pc_add_detection(struct pc_keypoints *keypoints, int person);

/* NULL if the person is not among them, or `keypoints` is NULL. */
const struct pc_detection *pc_find_detection(const struct pc_keypoints *keypoints, int person);
