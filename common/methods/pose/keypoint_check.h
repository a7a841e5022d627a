/* What the keypoints say of a pose. They owe nothing to the tracker's learnt colours, so they can
 * tell when it has lost a limb, put it back, and vouch for a joint. */
#pragma once

#include "methods/pose/energy.h"

struct pc_keypoint_check {
    int view_count;

    /* For each marker and camera: the latest ray, and its distance from the marker. */
    struct pc_marker_evidence {
        float age; /* seconds */
        float confidence, distance;
    } * evidence;

    /* For each joint: seconds for which the keypoints have been against the limb that starts there.
     */
    float *contradicted;
    float *trial;
};

void pc_keypoint_check_init(struct pc_keypoint_check *check, const struct pc_pose_energy *energy);
void pc_keypoint_check_free(struct pc_keypoint_check *check);
void pc_keypoint_check_add_to_checkpoint(struct pc_keypoint_check *check,
                                         struct pc_pose_energy *energy,
                                         struct pc_checkpoint *checkpoint);

/* Seconds since two cameras had keypoints of an actor, before this frame. */
float pc_keypoint_age(const struct pc_keypoint_check *check, const struct pc_pose_energy *energy,
                      int root);

/* Poses an actor on this frame's keypoints alone, by triangulation and inverse kinematics. False,
 * and the pose is as it was, if two cameras do not have enough of them. */
bool pc_pose_from_keypoints(struct pc_pose_energy *energy, const struct pc_frame *frame, int root,
                            float *pose);

/* Tries again, from the keypoints, each part that they contradict. Sets `has_jumped` for its DOFs
 * if that fits better, or the contradiction has lasted. Returns true if any did. */
bool pc_recover_by_keypoints(struct pc_keypoint_check *check, struct pc_pose_energy *energy,
                             const struct pc_frame *frame, float *pose, bool *has_jumped);

/* Takes note of the frame's rays at its final pose, which has been placed. */
void pc_keypoint_check_update(struct pc_keypoint_check *check, const struct pc_pose_energy *energy,
                              float interval);

/* Moves each joint's confidence to the keypoints' own, as far as they have lately had a say. */
void pc_keypoint_confidences(const struct pc_keypoint_check *check,
                             const struct pc_pose_energy *energy, float *confidences);
