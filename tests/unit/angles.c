/* Joint angles of known poses, the low-pass filter, foot contacts and the centre of mass. */
#include "base/text.h"
#include "check.h"
#include "io/skeleton/skeleton_file.h"
#include "math/low_pass.h"
#include "methods/angles/fit.h"
#include "methods/angles/gait.h"

enum { MOST_DOFS = 64 };

static struct pc_skeleton human;
static struct pc_person person;

static void turn(float *pose, enum pc_body_side side, const char *joint, int dof, float degrees)
{
    char *name = pc_format("%s%s",
                           pc_find_joint(&human, joint) >= 0 ? ""
                           : side                            ? "l_"
                                                             : "r_",
                           joint);
    pose[human.joints[pc_find_joint(&human, name)].first_dof + dof] = pc_radians(degrees);
    free(name);
}

/* The built-in human faces +z, and here +x as the model does. */
static void fit_pose(const float *pose, struct pc_posture *posture)
{
    struct pc_kinematics kinematics = {0};
    float confidences[MOST_DOFS] = {0};
    pc_forward_kinematics(&kinematics, &human, pose);
    pc_mat3 facing = pc_rotation((pc_vec3){0, PC_PI / 2, 0});
    for (struct pc_bone *b = kinematics.bones; b < kinematics.bones + human.joint_count; b++)
        *b = (struct pc_bone){pc_apply(facing, b->position),
                              pc_multiply(facing, b->world_from_rest)};
    struct pc_pose_frame frame = {0, kinematics.bones, confidences};
    struct pc_observed_side sides[2] = {pc_observe_side(&person, PC_RIGHT_SIDE, &human, &frame),
                                        pc_observe_side(&person, PC_LEFT_SIDE, &human, &frame)};
    pc_fit_posture(&person.anatomy, sides, posture);
    pc_kinematics_free(&kinematics);
}

/* One turn of the tracker's skeleton, from slightly bent limbs with the arms down, and the change
 * that it must make. Oblique hinges and the wrist's prior leave up to 2.6 degrees. */
static void test_signs(void)
{
    const struct {
        const char *joint;
        int dof;
        float to;
        enum pc_coordinate coordinate;
        float change;
    } cases[] = {
        {"hip", 2, 20, PC_HIP_ADDUCTION_R, -20},
        {"hip", 1, 25, PC_HIP_ROTATION_R, -25},
        {"knee", 0, 90, PC_KNEE_ANGLE_R, 70},
        {"ankle", 0, 25, PC_ANKLE_ANGLE_R, -25},
        {"elbow", 0, 100, PC_ELBOW_FLEX_R, 60},
        {"shoulder", 2, 20, PC_ARM_ADD_R, -50},
        {"wrist", 1, -20, PC_WRIST_FLEX_R, 20},
        {"hip", 0, 48, PC_HIP_FLEXION_R, 40}, /* the pelvis takes a sixth of one thigh's turn */
        {"pelvis", 3, 15, PC_PELVIS_TILT, -15},
        {"pelvis", 4, 40, PC_PELVIS_ROTATION, 40},
        {"pelvis", 5, 10, PC_PELVIS_LIST, 10},
        {"spine", 1, 25, PC_LUMBAR_ROTATION, 25},
        {"spine", 2, 20, PC_LUMBAR_BENDING, 20},
    };
    for (int i = 0; i < 2 * PC_COUNT(cases); i++) {
        enum pc_body_side side = i % 2;
        float pose[MOST_DOFS] = {0};
        struct pc_posture before = {0}, after = {0};
        turn(pose, side, "knee", 0, 20);
        turn(pose, side, "elbow", 0, 40);
        turn(pose, side, "shoulder", 2, -30);
        fit_pose(pose, &before);
        turn(pose, side, cases[i / 2].joint, cases[i / 2].dof, cases[i / 2].to);
        fit_pose(pose, &after);
        bool is_limb = pc_find_joint(&human, cases[i / 2].joint) < 0;
        int c = (int)pc_coordinate_on(is_limb ? side : PC_RIGHT_SIDE, cases[i / 2].coordinate);
        CHECK_NEAR(pc_coordinate_value(&after, c) - pc_coordinate_value(&before, c),
                   cases[i / 2].change, 3);
    }
}

/* The rest pose is upright, with its arms 30 degrees out, and the same on both sides. */
static void test_rest(void)
{
    struct pc_posture posture = {0};
    fit_pose((float[MOST_DOFS]){0}, &posture);
    for (int c = 0; c < PC_COORDINATE_COUNT; c++) {
        if (pc_ends_with(pc_coordinates[c].name, "_r"))
            CHECK_NEAR(posture.coordinates[c],
                       posture.coordinates[pc_coordinate_on(PC_LEFT_SIDE, c)], 1e-3);
    }
    for (int c = PC_KNEE_ANGLE_R; c <= PC_MTP_ANGLE_R; c++)
        CHECK_NEAR(pc_coordinate_value(&posture, c), 0, 1);
    /* Its shoulders are right over its hips, where the model's are 4.6 degrees behind. */
    CHECK_NEAR(pc_coordinate_value(&posture, PC_HIP_FLEXION_R), 4.6, 1);
    CHECK_NEAR(pc_coordinate_value(&posture, PC_ARM_ADD_R), -30, 2);

    /* A standing adult's is at 55 to 57% of the height, over the feet. */
    pc_vec3 centre = pc_centre_of_mass(&person.anatomy, &posture);
    CHECK_NEAR(centre.y / 1.75, 0.565, 0.015);
    CHECK_NEAR(centre.x, 0, 0.02);
    CHECK_NEAR(centre.z, 0, 1e-4);
}

static struct pc_observed_side side_of(const struct pc_posture *posture, enum pc_body_side side)
{
    const enum pc_body_segment origins[] = {PC_HUMERUS_R, PC_ULNA_R,  PC_HAND_R,
                                            PC_FEMUR_R,   PC_TIBIA_R, PC_TALUS_R};
    const struct pc_bone *frames = posture->segments;
    struct pc_observed_side seen = {
        .knee_axis = pc_transpose(frames[pc_segment_on(side, PC_FEMUR_R)].world_from_rest).z,
        .elbow_axis = pc_transpose(frames[pc_segment_on(side, PC_HUMERUS_R)].world_from_rest).z,
        .foot_axis = pc_transpose(frames[pc_segment_on(side, PC_CALCN_R)].world_from_rest).x,
        .hand_axis =
            pc_apply(frames[pc_segment_on(side, PC_HAND_R)].world_from_rest, PC_KNUCKLE_POINT)};
    for (int p = 0; p < PC_COUNT(origins); p++)
        seen.points[p] = frames[pc_segment_on(side, origins[p])].position;
    return seen;
}

/* The model's own postures come back, through two pirouettes and two circles of an arm. */
static void test_round_trip(void)
{
    struct pc_posture found = {0};
    for (int frame = 0; frame <= 72; frame++) {
        double angle = pc_radians(10) * (float)frame, swing = sin(angle);
        struct pc_posture truth = {.coordinates = {[PC_PELVIS_TILT] = -0.3,
                                                   [PC_PELVIS_LIST] = 0.2 * swing,
                                                   [PC_PELVIS_ROTATION] = angle,
                                                   [PC_PELVIS_TX] = 2,
                                                   [PC_PELVIS_TY] = 0.9,
                                                   [PC_PELVIS_TZ] = -swing,
                                                   [PC_HIP_FLEXION_R] = 0.8 + swing,
                                                   [PC_HIP_FLEXION_L] = 0.8 - swing,
                                                   [PC_HIP_ADDUCTION_R] = -0.3,
                                                   [PC_HIP_ROTATION_L] = 0.4,
                                                   [PC_KNEE_ANGLE_R] = 1 + swing,
                                                   [PC_KNEE_ANGLE_L] = 1 - swing,
                                                   [PC_ANKLE_ANGLE_R] = 0.4 * swing,
                                                   [PC_LUMBAR_EXTENSION] = -0.4,
                                                   [PC_LUMBAR_BENDING] = 0.2,
                                                   [PC_LUMBAR_ROTATION] = -0.3,
                                                   [PC_ARM_FLEX_R] = angle,
                                                   [PC_ARM_ADD_R] = -0.5,
                                                   [PC_ARM_ROT_L] = 0.6,
                                                   [PC_ELBOW_FLEX_R] = 1 + swing,
                                                   [PC_ELBOW_FLEX_L] = 2,
                                                   [PC_PRO_SUP_R] = M_PI / 2,
                                                   [PC_PRO_SUP_L] = M_PI / 2}};
        pc_place_segments(&person.anatomy, &truth, NULL);
        struct pc_observed_side sides[2] = {side_of(&truth, 0), side_of(&truth, 1)};
        pc_fit_posture(&person.anatomy, sides, &found);
        for (int c = 0; c < PC_COORDINATE_COUNT; c++)
            CHECK_NEAR(found.coordinates[c], truth.coordinates[c], 2e-3);
    }
}

/* Up by the side and down in front: arm_add runs on past -90, and all end at 0 after one jump. */
static void test_arm_angles(void)
{
    struct pc_posture posture = {0};
    int jumps = 0;
    for (int step = 0; step <= 36; step++) {
        struct pc_posture before = posture;
        posture = (struct pc_posture){
            .coordinates = {[PC_ARM_ADD_L] = pc_radians(-10) * (float)pc_min(step, 18),
                            [PC_ARM_FLEX_L] = pc_radians(-10) * (float)pc_max(step - 18, 0),
                            [PC_ARM_ROT_L] = pc_radians(10) * (float)pc_max(step - 18, 0)}};
        pc_place_segments(&person.anatomy, &posture, NULL);
        pc_choose_arm_angles(before.coordinates, &posture);
        jumps += fabs(posture.coordinates[PC_ARM_ADD_L] - before.coordinates[PC_ARM_ADD_L]) > 0.2;
        if (step <= 18)
            CHECK_NEAR(pc_coordinate_value(&posture, PC_ARM_ADD_L), -10 * step, 0.01);
    }
    CHECK(jumps == 1);
    for (int c = PC_ARM_FLEX_L; c <= PC_ARM_ROT_L; c++)
        CHECK_NEAR(posture.coordinates[c], 0, 1e-4);
}

/* Each coordinate's velocity against finite differences, the knee's twist included. */
static void test_velocities(void)
{
    struct pc_posture posture;
    pc_vec3 velocities[PC_COORDINATE_COUNT];
    for (int c = 0; c < PC_COORDINATE_COUNT; c++)
        posture.coordinates[c] = 0.5 + 0.3 * sin(c);
    pc_place_segments(&person.anatomy, &posture, velocities);
    for (int c = 0; c < PC_COORDINATE_COUNT; c++) {
        const float step = 0.002F;
        struct pc_posture moved = posture;
        moved.coordinates[c] += step;
        pc_place_segments(&person.anatomy, &moved, NULL);
        struct pc_bone from = posture.segments[pc_coordinates[c].segment],
                       to = moved.segments[pc_coordinates[c].segment];
        pc_vec3 change =
            pc_is_translation(c)
                ? pc_sub(to.position, from.position)
                : pc_rodrigues(pc_multiply(to.world_from_rest, pc_transpose(from.world_from_rest)));
        CHECK_NEAR(pc_distance(pc_scale(change, 1 / step), velocities[c]), 0, 2e-3);
    }
}

/* A wave comes out in phase and scaled by `gain`. A ramp comes out unchanged, to its very ends. */
static void check_response(double cutoff, double frequency, double gain, int length)
{
    struct pc_low_pass filter;
    pc_low_pass_init(&filter, 2, cutoff);
    for (int i = 0; i < length; i++) {
        pc_low_pass_add(&filter, (double[]){cos(2 * M_PI * frequency * i), 3 + 0.1 * i});
        for (double out[2]; pc_low_pass_take(&filter, i + 1 == length, out);) {
            int at = filter.taken - 1;
            CHECK_NEAR(out[1], 3 + 0.1 * at, 1e-9);
            if (at >= filter.radius && at + filter.radius < length)
                CHECK_NEAR(out[0], gain * cos(2 * M_PI * frequency * at), 1e-3);
        }
    }
    CHECK(filter.taken == length);
    pc_low_pass_free(&filter);
}

static void test_filter(void)
{
    check_response(0.1, 0.01, 1, 200);
    check_response(0.1, 0.1, M_SQRT1_2, 200);
    check_response(0.1, 0.25, 0.0262, 200);
    check_response(0.01, 0.01, M_SQRT1_2, 700);
    check_response(0.45, 0.45, M_SQRT1_2, 200);
    check_response(0, 0.4, 1, 20);
    for (int length = 1; length < 5; length++)
        check_response(0.1, 0, 1, length);
}

/* Stands for a second, jumps 0.3 m, stands again with the left foot held up, and leaves. */
static void test_contacts(void)
{
    enum { RATE = 60, COUNT = 270 };
    struct pc_gait gait;
    pc_gait_init(&gait, &person.anatomy, RATE);
    for (int frame = 0; frame < COUNT; frame++) {
        double flight = frame / (double)RATE - 1;
        struct pc_posture posture = {
            .coordinates = {[PC_PELVIS_TY] = 5 + fmax(0, 9.8 / 2 * flight * (0.5 - flight)),
                            [PC_KNEE_ANGLE_L] = frame >= 120 ? 1.5 : 0}};
        for (int s = 0; s < PC_SEGMENT_COUNT; s++)
            posture.confidences[s] = frame < 240 ? 1 : 0;
        pc_place_segments(&person.anatomy, &posture, NULL);
        pc_gait_add(&gait, &posture);
        for (const struct pc_gait_sample *sample;
             (sample = pc_gait_take(&gait, frame + 1 == COUNT));) {
            int at = gait.taken - 1;
            if (abs(at - 60) <= 2 || abs(at - 90) <= 2 || abs(at - 120) <= 2)
                continue;
            bool is_down = at < 60 || (at > 90 && at < 240);
            CHECK(sample->contacts[PC_RIGHT_SIDE] == is_down);
            CHECK(sample->contacts[PC_LEFT_SIDE] == (is_down && at < 120));
        }
    }
    CHECK(gait.taken == COUNT);
    pc_gait_free(&gait);
}

/* The shares add up to one. Raising a straight leg to the front moves the centre by the leg's share
 * of the mass times its own centre's distance from the hip: 19.86% of 0.305 m. */
static void test_centre_of_mass(void)
{
    struct pc_anatomy unscaled;
    for (int s = 0; s < PC_SEGMENT_COUNT; s++)
        unscaled.scales[s] = 1;
    struct pc_posture postures[3] = {{.coordinates = {0}},
                                     {.coordinates[PC_PELVIS_TX] = 10},
                                     {.coordinates[PC_HIP_FLEXION_R] = M_PI / 2}};
    pc_vec3 centres[3];
    for (int i = 0; i < 3; i++) {
        pc_place_segments(&unscaled, &postures[i], NULL);
        centres[i] = pc_centre_of_mass(&unscaled, &postures[i]);
    }
    CHECK_NEAR(centres[1].x - centres[0].x, 10, 1e-4);
    CHECK_NEAR(centres[2].x - centres[0].x, 0.1986 * 0.305, 0.002);
    CHECK_NEAR(centres[2].y - centres[0].y, 0.1986 * 0.305, 0.002);
}

int main(void)
{
    struct pc_error err = {0};
    CHECK(pc_read_skeleton(NULL, &human, &err) && pc_find_person(&human, 0, &person));
    test_signs();
    test_rest();
    test_round_trip();
    test_arm_angles();
    test_velocities();
    test_filter();
    test_contacts();
    test_centre_of_mass();
    pc_skeleton_free(&human);
    return 0;
}
