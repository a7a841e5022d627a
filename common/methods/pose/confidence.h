/* How far each bone of a pose can be trusted, without keypoints.
 *
 * A bone's fit is the share of its cells that look like it and not like the background. A fall in
 * it shows a limb that has just been lost. But a lost limb learns the colours that it lies on, and
 * soon fits again. So a confidence also needs evidence that nothing learnt of the body goes into:
 * that of methods/pose/agreement.h and methods/pose/foreground_check.h. */
#pragma once

#include "methods/pose/agreement.h"
#include "methods/pose/energy.h"
#include "methods/pose/foreground_check.h"

/* What is remembered of a joint's bone. A state file holds it as it is. */
struct pc_bone_record {
    float usual_fit;
    int doubtful_frames; /* of its part, in a row */
    int lost_frames;     /* of a root's actor, in a row */

    /* Still to go: for a root since its actor was found again, and for another bone since the
     * evidence was against it. */
    int probation_frames;
};

enum { PC_PROBATION_FRAMES = 45 }; /* of an actor */

/* Each array has an item for each joint. */
struct pc_confidence {
    struct pc_pose_energy *energy;
    struct pc_bone_record *records;
    struct pc_support *supports;
    bool *is_long;   /* a limb's bone that can be judged by itself */
    float *by_fit;   /* a joint's confidence by the fit alone */
    float *evidence; /* for a bone, or a root's whole actor: 0 to 1, and against it under a half */
    bool is_weighed; /* in this frame; otherwise there is none against any */
    struct pc_agreement *agreements;
    struct pc_foreground_check foreground;
};

void pc_confidence_init(struct pc_confidence *confidence, struct pc_pose_energy *energy);
void pc_confidence_free(struct pc_confidence *confidence);

/* Places the pose, and fills `supports` and `by_fit`. */
void pc_measure_fit(struct pc_confidence *confidence, const float *pose);

/* Fills `evidence` and `foreground`, for the pose whose fit has just been measured. */
void pc_weigh_evidence(struct pc_confidence *confidence);

/* Or does without. */
void pc_waive_evidence(struct pc_confidence *confidence);

/* The evidence for a bone; without any, what is left of its past doubts. */
float pc_bone_trust(const struct pc_confidence *confidence, int joint, float interval);

/* 1 for a bone that fits as it usually does. */
float pc_relative_fit(const struct pc_confidence *confidence, int joint);

/* Brings the bones' records up to date with a frame's final pose. A bone that has no usual fit yet
 * takes this one if `is_new`. */
void pc_record_bones(struct pc_confidence *confidence, bool is_new, float interval);

void pc_joint_confidences(const struct pc_confidence *confidence, float interval,
                          float *confidences);

static inline struct pc_bone_record *pc_actor_record(const struct pc_confidence *confidence,
                                                     int joint)
{
    return &confidence->records[confidence->energy->region.body->joints[joint].root];
}

static inline bool pc_is_lost(const struct pc_confidence *confidence, int joint)
{
    return pc_actor_record(confidence, joint)->lost_frames > 0;
}
