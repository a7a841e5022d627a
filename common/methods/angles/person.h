/* What a capture shows of a person's anatomy: the sizes of the segments, and in each frame the
 * points and axes that the model is fitted to. */
#pragma once

#include "skeleton/markers.h"
#include "skeleton/pose_frame.h"
#include "skeleton/segments.h"

/* On each side. A skeleton need not have those from the toe on as joints. */
enum pc_body_point {
    PC_AT_SHOULDER,
    PC_AT_ELBOW,
    PC_AT_WRIST,
    PC_AT_HIP,
    PC_AT_KNEE,
    PC_AT_ANKLE,
    PC_AT_TOE,
    PC_AT_HEEL,
    PC_AT_INDEX,
    PC_AT_PINKY,
    PC_BODY_POINT_COUNT
};

/* One actor of a skeleton. */
struct pc_person {
    char name[PC_NAME_SIZE]; /* empty if its joints have no actor's name */
    int root;
    struct pc_anatomy anatomy;

    pc_vec3 forwards, up, right;                      /* at rest */
    struct pc_marker markers[2][PC_BODY_POINT_COUNT]; /* `joint` is -1 in those that it lacks */
};

/* One side of the body in one frame, in the world. */
struct pc_observed_side {
    pc_vec3 points[PC_BODY_POINT_COUNT];
    float confidences[PC_BODY_POINT_COUNT];
    pc_vec3 knee_axis, elbow_axis; /* towards the right in the anatomical position */
    pc_vec3 foot_axis;             /* along the sole, towards the toes */
    pc_vec3 hand_axis;             /* from the wrist to the knuckles */
    bool has_sole, has_knuckles;   /* among its points */
};

/* False unless the actor at `root` has a person's limbs, and stands upright at rest. */
bool pc_find_person(const struct pc_skeleton *body, int root, struct pc_person *person);

struct pc_observed_side pc_observe_side(const struct pc_person *person, enum pc_body_side side,
                                        const struct pc_skeleton *body,
                                        const struct pc_pose_frame *pose);

/* The axes of the foot and the hand turn with their points. */
void pc_move_points(struct pc_observed_side *side, const pc_vec3 offsets[PC_BODY_POINT_COUNT]);
