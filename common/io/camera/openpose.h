/* The people in a file of OpenPose's --write_json, or of a program that writes the same. */
#pragma once

#include "base/error.h"
#include "camera/keypoints.h"

enum { PC_MAX_OPENPOSE_KEYPOINTS = 133 };

/* A file does not name its model, so the number of keypoints has to. Two models have 25. */
enum pc_model_of_25 { PC_UNKNOWN_25, PC_BODY_25, PC_BODY_25B, PC_MODELS_OF_25 };

/* Starts zeroed; free `items`. */
struct pc_openpose_people {
    int count;
    struct pc_openpose_person {
        int count;
        struct pc_keypoint points[PC_MAX_OPENPOSE_KEYPOINTS]; /* in the file's order */
    } * items;
};

/* Replaces the people. Leaves out any who have no keypoint. */
bool pc_read_openpose(const char *path, struct pc_openpose_people *people, struct pc_error *err);

/* The model in which a person's 25 keypoints have a human's proportions, if just one does. */
enum pc_model_of_25 pc_likelier_model(const struct pc_openpose_person *person);

/* The model matters only for 25 keypoints, and must then be known. */
void pc_openpose_landmarks(const struct pc_openpose_person *person, enum pc_model_of_25 model,
                           struct pc_detection *detection);
