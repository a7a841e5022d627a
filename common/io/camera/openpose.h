/* The people in a file of OpenPose's --write_json, as the joints of the built-in human. */
#pragma once

#include "camera/cameras.h"
#include "camera/keypoints.h"

enum { PC_PERSON_JOINTS = 14 };
extern const char *const pc_person_joint_names[PC_PERSON_JOINTS];

struct pc_person {
    int camera;
    struct pc_keypoint joints[PC_PERSON_JOINTS];
};

/* Starts zeroed; free `items`. */
struct pc_people {
    int count;
    struct pc_person *items;
};

/* Adds those that each camera saw at a frame. io/camera/openpose_folder.h finds the files. */
bool pc_read_openpose(const char *folder, const struct pc_cameras *cameras, int frame,
                      struct pc_people *people, struct pc_error *err);
