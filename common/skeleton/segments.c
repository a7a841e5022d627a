#include "skeleton/segments.h"

const struct pc_segment_definition pc_segments[PC_SEGMENT_COUNT] = {
    {"pelvis", -1, {0, 0, 0}},
    {"femur_r", PC_PELVIS_SEGMENT, {-0.0563F, -0.0785F, 0.0773F}},
    {"tibia_r", PC_FEMUR_R, {0, -0.4044F, -0.0013F}},
    {"talus_r", PC_TIBIA_R, {-0.01F, -0.4F, 0}},
    {"calcn_r", PC_TALUS_R, {-0.0488F, -0.042F, 0.0079F}},
    {"toes_r", PC_CALCN_R, {0.1788F, -0.002F, 0.0011F}},
    {"femur_l", PC_PELVIS_SEGMENT, {-0.0563F, -0.0785F, -0.0773F}},
    {"tibia_l", PC_FEMUR_L, {0, -0.4044F, 0.0013F}},
    {"talus_l", PC_TIBIA_L, {-0.01F, -0.4F, 0}},
    {"calcn_l", PC_TALUS_L, {-0.0488F, -0.042F, -0.0079F}},
    {"toes_l", PC_CALCN_L, {0.1788F, -0.002F, -0.0011F}},
    {"torso", PC_PELVIS_SEGMENT, {-0.1007F, 0.0815F, 0}},
    {"humerus_r", PC_TORSO, {0.0032F, 0.3715F, 0.17F}},
    {"ulna_r", PC_HUMERUS_R, {0.0131F, -0.2863F, -0.0096F}},
    {"radius_r", PC_ULNA_R, {-0.0067F, -0.013F, 0.0261F}},
    {"hand_r", PC_RADIUS_R, {-0.0088F, -0.2358F, 0.0136F}},
    {"humerus_l", PC_TORSO, {0.0032F, 0.3715F, -0.17F}},
    {"ulna_l", PC_HUMERUS_L, {0.0131F, -0.2863F, 0.0096F}},
    {"radius_l", PC_ULNA_L, {-0.0067F, -0.013F, -0.0261F}},
    {"hand_l", PC_RADIUS_L, {-0.0088F, -0.2358F, -0.0136F}},
};

const struct pc_coordinate_definition pc_coordinates[PC_COORDINATE_COUNT] = {
    {"pelvis_tilt", PC_PELVIS_SEGMENT, {0, 0, 1}, PC_INFERRED},
    {"pelvis_list", PC_PELVIS_SEGMENT, {1, 0, 0}, PC_MEASURED},
    {"pelvis_rotation", PC_PELVIS_SEGMENT, {0, 1, 0}, PC_MEASURED},
    {"pelvis_tx", PC_PELVIS_SEGMENT, {1, 0, 0}, PC_MEASURED},
    {"pelvis_ty", PC_PELVIS_SEGMENT, {0, 1, 0}, PC_MEASURED},
    {"pelvis_tz", PC_PELVIS_SEGMENT, {0, 0, 1}, PC_MEASURED},
    {"hip_flexion_r", PC_FEMUR_R, {0, 0, 1}, PC_MEASURED},
    {"hip_adduction_r", PC_FEMUR_R, {1, 0, 0}, PC_MEASURED},
    {"hip_rotation_r", PC_FEMUR_R, {0, 1, 0}, PC_INFERRED},
    {"knee_angle_r", PC_TIBIA_R, {0, -0.0707F, -0.9975F}, PC_MEASURED},
    {"ankle_angle_r", PC_TALUS_R, {-0.105F, -0.174F, 0.9791F}, PC_MEASURED},
    {"subtalar_angle_r", PC_CALCN_R, {0.7872F, 0.6047F, -0.1209F}, PC_INFERRED},
    {"mtp_angle_r", PC_TOES_R, {0.581F, 0, -0.8139F}, PC_HELD},
    {"hip_flexion_l", PC_FEMUR_L, {0, 0, 1}, PC_MEASURED},
    {"hip_adduction_l", PC_FEMUR_L, {-1, 0, 0}, PC_MEASURED},
    {"hip_rotation_l", PC_FEMUR_L, {0, -1, 0}, PC_INFERRED},
    {"knee_angle_l", PC_TIBIA_L, {0, 0.0707F, -0.9975F}, PC_MEASURED},
    {"ankle_angle_l", PC_TALUS_L, {0.105F, 0.174F, 0.9791F}, PC_MEASURED},
    {"subtalar_angle_l", PC_CALCN_L, {-0.7872F, -0.6047F, -0.1209F}, PC_INFERRED},
    {"mtp_angle_l", PC_TOES_L, {-0.581F, 0, -0.8139F}, PC_HELD},
    {"lumbar_extension", PC_TORSO, {0, 0, 1}, PC_INFERRED},
    {"lumbar_bending", PC_TORSO, {1, 0, 0}, PC_MEASURED},
    {"lumbar_rotation", PC_TORSO, {0, 1, 0}, PC_MEASURED},
    {"arm_flex_r", PC_HUMERUS_R, {0, 0, 1}, PC_MEASURED},
    {"arm_add_r", PC_HUMERUS_R, {1, 0, 0}, PC_MEASURED},
    {"arm_rot_r", PC_HUMERUS_R, {0, 1, 0}, PC_INFERRED},
    {"elbow_flex_r", PC_ULNA_R, {0.226F, 0.0223F, 0.9739F}, PC_MEASURED},
    {"pro_sup_r", PC_RADIUS_R, {0.0564F, 0.9984F, 0.002F}, PC_INFERRED},
    {"wrist_flex_r", PC_HAND_R, {0, 0, 1}, PC_INFERRED},
    {"wrist_dev_r", PC_HAND_R, {1, 0, 0}, PC_INFERRED},
    {"arm_flex_l", PC_HUMERUS_L, {0, 0, 1}, PC_MEASURED},
    {"arm_add_l", PC_HUMERUS_L, {-1, 0, 0}, PC_MEASURED},
    {"arm_rot_l", PC_HUMERUS_L, {0, -1, 0}, PC_INFERRED},
    {"elbow_flex_l", PC_ULNA_L, {-0.226F, -0.0223F, 0.9739F}, PC_MEASURED},
    {"pro_sup_l", PC_RADIUS_L, {-0.0564F, -0.9984F, 0.002F}, PC_INFERRED},
    {"wrist_flex_l", PC_HAND_L, {0, 0, 1}, PC_INFERRED},
    {"wrist_dev_l", PC_HAND_L, {-1, 0, 0}, PC_INFERRED},
};

enum pc_body_segment pc_segment_on(enum pc_body_side side, enum pc_body_segment right)
{
    return right + side * (right < PC_TORSO ? PC_FEMUR_L - PC_FEMUR_R : PC_HAND_L - PC_HAND_R);
}

enum pc_coordinate pc_coordinate_on(enum pc_body_side side, enum pc_coordinate right)
{
    return right + side * (right < PC_LUMBAR_EXTENSION ? PC_KNEE_ANGLE_L - PC_KNEE_ANGLE_R
                                                       : PC_ARM_FLEX_L - PC_ARM_FLEX_R);
}

/* The tibia turns inwards as the knee bends, by 15 degrees in the end. This curve is within 0.2
 * degrees of the model's spline. Adds the turn to the tibia, and its rate to the velocity. */
static void twist_tibia(enum pc_body_side side, float knee, pc_mat3 *world_from_tibia,
                        pc_vec3 *velocity)
{
    const float most = 0.2628F, reached_at = 1.83F, power = 2.5F;
    pc_vec3 axis = pc_scale(pc_point_on(side, (pc_vec3){-0.1243F, 0.9898F, -0.0702F}),
                            side == PC_LEFT_SIDE ? -1 : 1);
    float left = pc_maxf(1 - knee / reached_at, 0), slope = powf(left, power - 1);
    *velocity = pc_add_scaled(*velocity, pc_apply(*world_from_tibia, axis),
                              most * power * slope / reached_at);
    *world_from_tibia =
        pc_multiply(*world_from_tibia, pc_rotation(pc_scale(axis, most * (1 - slope * left))));
}

void pc_place_segments(const struct pc_anatomy *anatomy, struct pc_posture *posture,
                       pc_vec3 *velocities)
{
    for (int s = 0, c = 0; s < PC_SEGMENT_COUNT; s++) {
        int parent = pc_segments[s].parent;
        struct pc_bone frame = {.world_from_rest = PC_IDENTITY};
        if (parent >= 0)
            frame =
                (struct pc_bone){pc_segment_point(anatomy, posture, parent, pc_segments[s].origin),
                                 posture->segments[parent].world_from_rest};
        for (; c < PC_COORDINATE_COUNT && (int)pc_coordinates[c].segment == s; c++) {
            pc_vec3 velocity = pc_coordinates[c].axis;
            float value = (float)posture->coordinates[c];
            if (pc_is_translation(c)) {
                frame.position = pc_add_scaled(frame.position, velocity, value);
            } else {
                pc_mat3 turn = pc_rotation(pc_scale(velocity, value));
                velocity = pc_apply(frame.world_from_rest, velocity);
                frame.world_from_rest = pc_multiply(frame.world_from_rest, turn);
            }
            if (s == PC_TIBIA_R || s == PC_TIBIA_L)
                twist_tibia(s == PC_TIBIA_L, value, &frame.world_from_rest, &velocity);
            if (velocities)
                velocities[c] = velocity;
        }
        posture->segments[s] = frame;
    }
}

/* The masses are de Leva's (1996) for men, as shares of the body's, and each lies at his share of
 * the way from one end of its segment to the other. */
pc_vec3 pc_centre_of_mass(const struct pc_anatomy *anatomy, const struct pc_posture *posture)
{
    /* In the torso's frame: the seventh cervical vertebra's level, and the top of the head. */
    const pc_vec3 neck_point = {0.005F, 0.435F, 0}, vertex_point = {0.02F, 0.675F, 0};
    const pc_vec3 toe_tip = {0.25F, -0.02F, 0};
    const struct pc_bone *frames = posture->segments;
    pc_vec3 hips = pc_lerp(frames[PC_FEMUR_R].position, frames[PC_FEMUR_L].position, 0.5F);
    pc_vec3 neck = pc_segment_point(anatomy, posture, PC_TORSO, neck_point);
    pc_vec3 vertex = pc_segment_point(anatomy, posture, PC_TORSO, vertex_point);
    pc_vec3 sum = pc_scale(pc_lerp(vertex, neck, 0.5002F), 0.0694F);
    sum = pc_add_scaled(sum, pc_lerp(neck, hips, 0.5138F), 0.4346F);
    for (enum pc_body_side side = PC_RIGHT_SIDE; side <= PC_LEFT_SIDE; side++) {
        enum pc_body_segment hand = pc_segment_on(side, PC_HAND_R);
        enum pc_body_segment foot = pc_segment_on(side, PC_CALCN_R);
        pc_vec3 shoulder = frames[pc_segment_on(side, PC_HUMERUS_R)].position;
        pc_vec3 elbow = frames[pc_segment_on(side, PC_ULNA_R)].position;
        pc_vec3 wrist = frames[hand].position;
        pc_vec3 knuckle = pc_segment_point(anatomy, posture, hand, PC_KNUCKLE_POINT);
        pc_vec3 hip = frames[pc_segment_on(side, PC_FEMUR_R)].position;
        pc_vec3 knee = frames[pc_segment_on(side, PC_TIBIA_R)].position;
        pc_vec3 ankle = frames[pc_segment_on(side, PC_TALUS_R)].position;
        pc_vec3 heel = pc_segment_point(anatomy, posture, foot, PC_HEEL_POINT);
        pc_vec3 toe = pc_segment_point(anatomy, posture, foot, toe_tip);
        sum = pc_add_scaled(sum, pc_lerp(shoulder, elbow, 0.5772F), 0.0271F);
        sum = pc_add_scaled(sum, pc_lerp(elbow, wrist, 0.4574F), 0.0162F);
        sum = pc_add_scaled(sum, pc_lerp(wrist, knuckle, 0.79F), 0.0061F);
        sum = pc_add_scaled(sum, pc_lerp(hip, knee, 0.4095F), 0.1416F);
        sum = pc_add_scaled(sum, pc_lerp(knee, ankle, 0.4395F), 0.0433F);
        sum = pc_add_scaled(sum, pc_lerp(heel, toe, 0.4415F), 0.0137F);
    }
    return sum;
}
