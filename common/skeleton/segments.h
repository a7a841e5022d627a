/* The human body as biomechanists describe it: the segments, joint axes and coordinates of the
 * model of Rajagopal and others (2016), under its names. See perfcap-biomechanics(7).
 *
 * With all coordinates at 0 the body stands in the anatomical position, and every segment's axes
 * are the world's: x forwards, y up and z to the right. */
#pragma once

#include "skeleton/kinematics.h"

// clang-format off
enum pc_body_segment {
    PC_PELVIS_SEGMENT,
    PC_FEMUR_R, PC_TIBIA_R, PC_TALUS_R, PC_CALCN_R, PC_TOES_R,
    PC_FEMUR_L, PC_TIBIA_L, PC_TALUS_L, PC_CALCN_L, PC_TOES_L,
    PC_TORSO,
    PC_HUMERUS_R, PC_ULNA_R, PC_RADIUS_R, PC_HAND_R,
    PC_HUMERUS_L, PC_ULNA_L, PC_RADIUS_L, PC_HAND_L,
    PC_SEGMENT_COUNT
};

enum pc_coordinate {
    PC_PELVIS_TILT, PC_PELVIS_LIST, PC_PELVIS_ROTATION, PC_PELVIS_TX, PC_PELVIS_TY, PC_PELVIS_TZ,
    PC_HIP_FLEXION_R, PC_HIP_ADDUCTION_R, PC_HIP_ROTATION_R,
    PC_KNEE_ANGLE_R, PC_ANKLE_ANGLE_R, PC_SUBTALAR_ANGLE_R, PC_MTP_ANGLE_R,
    PC_HIP_FLEXION_L, PC_HIP_ADDUCTION_L, PC_HIP_ROTATION_L,
    PC_KNEE_ANGLE_L, PC_ANKLE_ANGLE_L, PC_SUBTALAR_ANGLE_L, PC_MTP_ANGLE_L,
    PC_LUMBAR_EXTENSION, PC_LUMBAR_BENDING, PC_LUMBAR_ROTATION,
    PC_ARM_FLEX_R, PC_ARM_ADD_R, PC_ARM_ROT_R,
    PC_ELBOW_FLEX_R, PC_PRO_SUP_R, PC_WRIST_FLEX_R, PC_WRIST_DEV_R,
    PC_ARM_FLEX_L, PC_ARM_ADD_L, PC_ARM_ROT_L,
    PC_ELBOW_FLEX_L, PC_PRO_SUP_L, PC_WRIST_FLEX_L, PC_WRIST_DEV_L,
    PC_COORDINATE_COUNT
};
// clang-format on

enum pc_body_side { PC_RIGHT_SIDE, PC_LEFT_SIDE };

struct pc_segment_definition {
    const char *name;
    int parent;     /* -1 for the pelvis */
    pc_vec3 origin; /* the joint's centre, in the parent's frame in the unscaled model */
};

/* How far a capture can vouch for a coordinate. */
enum pc_certainty {
    PC_MEASURED, /* it follows from the positions of joints */
    PC_INFERRED, /* a prior settles much of it */
    PC_HELD,     /* nothing shows it, and it stays at 0 */
};

/* A segment turns about the axis of each of its coordinates in turn, and takes the later axes
 * with it. The pelvis's translations are along the world's axes. */
struct pc_coordinate_definition {
    const char *name;
    enum pc_body_segment segment;
    pc_vec3 axis;
    enum pc_certainty certainty;
};

extern const struct pc_segment_definition pc_segments[PC_SEGMENT_COUNT];
extern const struct pc_coordinate_definition pc_coordinates[PC_COORDINATE_COUNT];

/* The model at one actor's size: each segment is scaled alike in all directions. */
struct pc_anatomy {
    float scales[PC_SEGMENT_COUNT];
};

/* One actor in one frame. */
struct pc_posture {
    double coordinates[PC_COORDINATE_COUNT];   /* radians and metres */
    struct pc_bone segments[PC_SEGMENT_COUNT]; /* each origin, and the world from its axes */
    float confidences[PC_SEGMENT_COUNT];       /* of 0 to 1; all 0 while the actor is absent */
};

/* From this confidence on, a segment's joints claim to be within 15 cm. */
#define PC_SURE_SEGMENT 0.5F

static inline bool pc_is_translation(int coordinate)
{
    return coordinate >= PC_PELVIS_TX && coordinate <= PC_PELVIS_TZ;
}

/* In degrees or metres, as files have it. */
static inline double pc_coordinate_value(const struct pc_posture *posture, int coordinate)
{
    return posture->coordinates[coordinate] * (pc_is_translation(coordinate) ? 1 : 180 / M_PI);
}

/* Given a segment or a coordinate of the right side, these give that of either side. */
enum pc_body_segment pc_segment_on(enum pc_body_side side, enum pc_body_segment right);
enum pc_coordinate pc_coordinate_on(enum pc_body_side side, enum pc_coordinate right);

/* The same for a point in a segment's frame. */
static inline pc_vec3 pc_point_on(enum pc_body_side side, pc_vec3 right)
{
    return (pc_vec3){right.x, right.y, side == PC_LEFT_SIDE ? -right.z : right.z};
}

/* Sets the segments from the coordinates. `velocities` is NULL, or gets the linear or angular
 * velocity that each coordinate causes. */
void pc_place_segments(const struct pc_anatomy *anatomy, struct pc_posture *posture,
                       pc_vec3 *velocities);

/* The world position of a point that is given in a segment's frame in the unscaled model. */
static inline pc_vec3 pc_segment_point(const struct pc_anatomy *anatomy,
                                       const struct pc_posture *posture,
                                       enum pc_body_segment segment, pc_vec3 point)
{
    const struct pc_bone *frame = &posture->segments[segment];
    return pc_add_scaled(frame->position, pc_apply(frame->world_from_rest, point),
                         anatomy->scales[segment]);
}

/* Landmarks in the unscaled model: on the sole, in the frame of either calcaneus, */
#define PC_HEEL_POINT ((pc_vec3){0, -0.02F, 0})
#define PC_BALL_POINT ((pc_vec3){0.1788F, -0.02F, 0})
/* and the knuckle of the middle finger, in the frame of either hand. */
#define PC_KNUCKLE_POINT ((pc_vec3){0, -0.085F, 0})

pc_vec3 pc_centre_of_mass(const struct pc_anatomy *anatomy, const struct pc_posture *posture);
