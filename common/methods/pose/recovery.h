/* What the default tracker does about a limb or an actor that it has lost.
 *
 * While two cameras give an actor's keypoints, those decide: see methods/pose/keypoint_check.h.
 * Otherwise a limb is re-initialised when its fit falls, or the evidence is against it. An actor
 * whom two cameras no longer show is held still, with no confidence. One who has ever had keypoints
 * is then absent until they return. Any other is searched for over the whole stage, and may be
 * found back to front or with crossed legs. So a probation follows: other headings are tried, and
 * no colours are learnt that would lock in a wrong one. */
#pragma once

#include "methods/pose/confidence.h"
#include "methods/pose/keypoint_check.h"
#include "methods/pose/method.h"

struct pc_pose_recovery {
    struct pc_confidence *confidence;
    struct pc_keypoint_check *keypoints; /* NULL in a run without any */
    pc_vec3 up;
    float *scratch;

    /* For each DOF: it was re-initialised in the last frame, so has no velocity. */
    bool *has_jumped;
};

void pc_recovery_init(struct pc_pose_recovery *recovery, struct pc_confidence *confidence,
                      struct pc_keypoint_check *keypoints, pc_vec3 up);
void pc_pose_recovery_free(struct pc_pose_recovery *recovery);

/* Forgets what was lost, for a pose that is given. */
void pc_recovery_reset(struct pc_pose_recovery *recovery);

/* Before a frame is solved: each actor who is absent or lost starts again from its keypoints, if
 * two cameras have them. */
void pc_restart_from_keypoints(struct pc_pose_recovery *recovery, const struct pc_frame *frame,
                               float *pose);

/* After it is solved: deals with what is lost. Leaves the fit and the evidence of the final pose.
 */
void pc_recover(struct pc_pose_recovery *recovery, const struct pc_pose_task *task, float *pose);
