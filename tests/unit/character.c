/* A game character: its T pose, its weights, its floor, its motion and its size. */
#include <sys/stat.h>

#include "apps/export/character_gltf.h"
#include "apps/export/floor.h"
#include "apps/mould/mould.h"
#include "check.h"
#include "io/skeleton/pose_stream.h"
#include "io/skeleton/skeleton_file.h"
#include "io/video/picture_sink.h"
#include "mesh/subdivide.h"

static struct pc_error err;

static pc_vec3 rest_of(const struct pc_avatar *character, int bone)
{
    return character->humanoid.joints[bone].rest;
}

static void set_dof(const struct pc_skeleton *body, float *pose, const char *joint, int dof,
                    float value)
{
    pose[body->joints[pc_find_joint(body, joint)].first_dof + dof] = value;
}

/* Away from the origin, turned, and in mid-stride. */
static void make_skin(struct pc_skin *skin)
{
    struct pc_skeleton *body = &skin->body;
    CHECK(pc_read_skeleton(NULL, body, &err));
    set_dof(body, body->start, "pelvis", 0, 1.4F);
    set_dof(body, body->start, "pelvis", 4, 2);
    set_dof(body, body->start, "l_hip", 0, 0.4F);
    set_dof(body, body->start, "r_knee", 0, 0.5F);
    set_dof(body, body->start, "l_elbow", 0, 1);
    CHECK(pc_mould(skin, NULL, &(struct pc_mould_params){.edge = 0.03F}, &err));
    CHECK(pc_write_skeleton("body.txt", body, &err));
}

static struct pc_cast cast_of(const struct pc_skin *skin)
{
    struct pc_cast cast = {0};
    CHECK(pc_cast_init(&cast, &skin->body, &err) && pc_cast_bind(&cast, skin, &err));
    return cast;
}

static void check_bones(const struct pc_humanoid *humanoid)
{
    const struct pc_joint *joints = humanoid->joints;
    CHECK(!strcmp(joints[PC_ROOT].name, "Root") && !strcmp(joints[PC_HIPS].name, "mixamorig:Hips"));
    CHECK(!strcmp(joints[PC_ARMS + PC_FORE_ARM].name, "mixamorig:LeftForeArm"));
    CHECK(!strcmp(joints[PC_LEGS + PC_LEG_BONES].name, "mixamorig:RightUpLeg"));
    CHECK(!strcmp(joints[joints[PC_ARMS].parent].name, "mixamorig:Spine2"));
    CHECK(pc_length(joints[PC_ROOT].rest) == 0);
    for (int b = 1; b < PC_HUMANOID_BONES; b++) {
        pc_vec3 bone = pc_sub(joints[b].rest, joints[b - 1].rest),
                y = pc_apply(humanoid->rest_from_bone[b - 1], (pc_vec3){0, 1, 0});
        CHECK(joints[b].parent != b - 1 || pc_degrees_between(bone, y) < 0.01F);
    }
    for (int side = 0; side < 2; side++) {
        const struct pc_joint *arm = &joints[PC_ARMS + side * PC_ARM_BONES],
                              *leg = &joints[PC_LEGS + side * PC_LEG_BONES];
        for (int b = PC_ARM; b < PC_KNUCKLE; b++)
            CHECK(pc_degrees_between(pc_sub(arm[b + 1].rest, arm[b].rest),
                                     (pc_vec3){side ? -1 : 1, 0, 0}) < 0.01F);
        for (int b = PC_UP_LEG; b < PC_ANKLE; b++)
            CHECK(pc_degrees_between(pc_sub(leg[b].rest, leg[b + 1].rest), (pc_vec3){0, 1, 0}) <
                  0.01F);
        CHECK_NEAR(leg[PC_TOE_END].rest.x, leg[PC_ANKLE].rest.x, 1e-5);
        CHECK(leg[PC_TOE_END].rest.z > leg[PC_ANKLE].rest.z + 0.1F);
    }
}

static pc_box box_of_bone(const struct pc_avatar *character, int bone)
{
    pc_box box = {rest_of(character, bone), rest_of(character, bone)};
    for (int v = 0; v < character->mesh.vertex_count; v++)
        if (character->bindings[v].joints[0] == bone)
            box = pc_box_with(box, character->mesh.positions[v]);
    return box;
}

static void check_mesh(const struct pc_avatar *character)
{
    pc_box box = pc_box_of(character->mesh.positions, character->mesh.vertex_count);
    CHECK_NEAR(box.low.y, 0, 1e-6);
    CHECK_NEAR(box.high.y, 1.75, 0.03);
    CHECK_NEAR(box.high.x, 0.88, 0.03);
    CHECK_NEAR(box.low.x, -0.88, 0.03);
    CHECK(box.high.z - box.low.z < 0.36F);
    for (int v = 0; v < character->mesh.vertex_count; v++) {
        const float *weights = character->bindings[v].weights;
        CHECK_NEAR(weights[0] + weights[1] + weights[2] + weights[3], 1, 1e-6);
        CHECK(character->bindings[v].joints[0] != PC_ROOT && weights[3] >= 0);
    }
    const int added[] = {PC_SPINE2, PC_LEGS + PC_TOE_BASE};
    for (int i = 0; i < PC_COUNT(added); i++) {
        box = box_of_bone(character, added[i]);
        CHECK(box.high.x - box.low.x > 0.04F);
    }
}

static void test_rolled_hand(const struct pc_skin *skin, const struct pc_avatar *usual)
{
    struct pc_skin rolled = {skin->body, .bindings = skin->bindings};
    struct pc_kinematics start = {0};
    pc_mesh_copy(&rolled.template, &skin->template);
    pc_forward_kinematics(&start, &skin->body, skin->body.start);
    int wrist = pc_find_joint(&skin->body, "l_wrist");
    pc_vec3 pivot = start.bones[wrist].position;
    pc_mat3 roll =
        pc_rotation(pc_scale(pc_unit(pc_sub(start.bones[wrist + 1].position, pivot)), 1.3F));
    for (int v = 0; v < rolled.template.vertex_count; v++)
        if (pc_in_subtree(&skin->body, skin->bindings[v].joints[0], wrist))
            rolled.template.positions[v] =
                pc_add(pivot, pc_apply(roll, pc_sub(rolled.template.positions[v], pivot)));
    struct pc_cast cast = cast_of(&rolled);
    pc_box found = box_of_bone(cast.characters, PC_ARMS + PC_PALM),
           wanted = box_of_bone(usual, PC_ARMS + PC_PALM);
    CHECK(pc_distance(found.low, wanted.low) < 0.015F &&
          pc_distance(found.high, wanted.high) < 0.015F);
    pc_cast_free(&cast);
    pc_kinematics_free(&start);
    pc_mesh_free(&rolled.template);
}

/* Two and a half metres up, rising by 3 degrees along x. A third of the points are in the air. */
static void test_floor(void)
{
    enum { COUNT = 300 };
    pc_vec3 points[COUNT];
    struct pc_warnings warnings = {0};
    for (int i = 0; i < COUNT; i++) {
        float x = 0.02F * (float)i;
        points[i] =
            (pc_vec3){x, 2.5F + 0.0524F * x + (i % 3 ? 0 : 0.3F), 1 + 1e-3F * sinf((float)i)};
    }
    struct pc_bone_transform level = pc_level_floor(points, COUNT, 1.75F, true, &warnings);
    for (int i = 1; i < COUNT; i += 3)
        CHECK_NEAR(pc_bone_transform_point(&level, points[i]).y, 0, 0.003);
    CHECK(warnings.count == 1 && strstr(warnings.lines[0], "3.0 degrees"));
    CHECK(pc_level_floor(points, COUNT, 1.75F, false, NULL).rotation.y.y == 1);

    for (int i = 0; i < COUNT; i++)
        points[i].y = 0.18F * floorf(points[i].x / 0.6F);
    level = pc_level_floor(points, COUNT, 1.75F, true, &warnings);
    CHECK(level.rotation.y.y == 1 && level.translation.y == 0 && warnings.count == 2);
    pc_warnings_free(&warnings);
}

enum { RATE = 60, FRAME_COUNT = 60 * RATE, STILL = 100, SUNK = 200, JUMP = 300, TURN = 400 };

/* On bent knees, half a metre up: the actor drifts by 2 cm and wavers, sinks into the floor for a
 * moment, jumps, and then spins with waving arms. */
static void pose_at(const struct pc_skeleton *body, int frame, float *pose)
{
    float time = (float)frame / RATE;
    PC_ZERO(pose, body->dof_count);
    pose[0] = 2 + 0.02F * pc_minf((float)frame / STILL, 1);
    pose[1] = 0.5F + (frame < STILL   ? 0.008F * sinf(9 * time)
                      : frame == SUNK ? -0.2F
                      : frame == JUMP ? 0.3F
                                      : 0);
    pose[4] = frame < TURN ? 0 : remainderf(0.05F * (float)(frame - TURN), 2 * (float)M_PI);
    set_dof(body, pose, "l_elbow", 0, 1 + sinf(3 * time));
    set_dof(body, pose, "r_shoulder", 1, sinf(2 * time));
    for (int side = 0; side < 2; side++) {
        set_dof(body, pose, side ? "r_hip" : "l_hip", 0, 0.4F);
        set_dof(body, pose, side ? "r_knee" : "l_knee", 0, 0.8F);
        set_dof(body, pose, side ? "r_ankle" : "l_ankle", 0, -0.4F);
    }
}

static void track_at(const struct pc_skeleton *body, int frame, struct pc_kinematics *tracked)
{
    float *pose = PC_NEW(float, body->dof_count);
    pose_at(body, frame, pose);
    pc_forward_kinematics(tracked, body, pose);
    free(pose);
}

static void read_minute(const struct pc_skeleton *body, const struct pc_cast *cast,
                        struct pc_animation *clip)
{
    struct pc_kinematics tracked = {0};
    float *confidences = PC_NEW(float, body->joint_count);
    struct pc_writer *out = pc_writer_open_text("poses.tsv", &err);
    pc_write_pose_header(out);
    for (int frame = 0; frame < FRAME_COUNT; frame++) {
        track_at(body, frame, &tracked);
        pc_write_pose(out, body, frame, tracked.bones, confidences, &err);
    }
    CHECK(pc_writer_finish(out, &err));
    struct pc_performance performance = {
        .poses = "poses.tsv", .body = "body.txt", .frames = PC_ALL_FRAMES, .playback.rate = RATE};
    CHECK(pc_performance_open(&performance, &err) &&
          pc_animation_read(clip, cast, &performance, NULL, &err));
    pc_performance_close(&performance);
    pc_kinematics_free(&tracked);
    free(confidences);
}

static float lowest_vertex(const struct pc_avatar *character, const struct pc_bone *bones)
{
    struct pc_bone_transform transforms[PC_HUMANOID_BONES];
    pc_humanoid_transforms(&character->humanoid, bones, transforms);
    float lowest = INFINITY;
    for (int v = 0; v < character->mesh.vertex_count; v++)
        lowest = pc_minf(
            lowest,
            pc_skin_point(&character->bindings[v], transforms, character->mesh.positions[v]).y);
    return lowest;
}

static void test_planting(struct pc_animation *clip)
{
    struct pc_animation_player player = {0};
    struct pc_warnings warnings = {0};
    pc_vec3 planted = {0};
    clip->plants_feet = true;
    for (int frame = 0; pc_animation_play(clip, &player, &warnings, &err); frame++) {
        pc_vec3 ankle = player.bones[PC_LEGS + PC_ANKLE].position;
        planted = frame ? planted : ankle;
        CHECK(frame >= STILL || pc_distance(ankle, planted) < 0.001F);
        if (frame < TURN)
            CHECK_NEAR(lowest_vertex(clip->cast->characters, player.bones), frame == JUMP ? 0.3 : 0,
                       1e-3);
    }
    CHECK(player.played == FRAME_COUNT && warnings.count == 1 &&
          strstr(warnings.lines[0], "frame 200"));
    pc_warnings_free(&warnings);
}

static void test_round_trip(const struct pc_skeleton *body, struct pc_animation *clip)
{
    const struct pc_humanoid *humanoid = &clip->cast->characters->humanoid;
    struct pc_animation_player player = {0};
    struct pc_kinematics tracked = {0};
    clip->plants_feet = false;
    for (int frame = 0; frame < 2 * TURN && pc_animation_play(clip, &player, NULL, &err); frame++) {
        if (frame < TURN)
            continue;
        track_at(body, frame, &tracked);
        for (int b = PC_HIPS; b < PC_HUMANOID_BONES; b++) {
            int j = humanoid->sources[b];
            pc_vec3 wanted =
                pc_bone_transform_point(&clip->floor_from_world, tracked.bones[j].position);
            if (b == PC_HIPS || j != humanoid->sources[humanoid->joints[b].parent])
                CHECK(pc_distance(player.bones[b].position, wanted) < 2e-4F);
        }
        CHECK(pc_distance(player.bones[PC_ROOT].position, (pc_vec3){2.02F, 0, 0}) < 1e-3F);
        CHECK_NEAR(player.heading, 0.05 * (frame - TURN), 1e-3);
    }
    CHECK(player.played == 2 * TURN);
    pc_kinematics_free(&tracked);
}

static void save_noise(const char *path, int side)
{
    struct pc_image noise = {0};
    pc_image_shape(&noise, PC_RGB, side, side);
    uint32_t state = 1;
    for (int i = 0; i < 3 * side * side; i++)
        noise.pixels[i] = (uint8_t)((state = 1664525 * state + 1013904223) >> 24);
    CHECK(pc_save_picture(path, &noise, &err));
    pc_image_free(&noise);
}

/* Too many triangles, and pictures that do not compress. */
static void test_size(struct pc_skin *skin, struct pc_animation clip)
{
    struct pc_subdivision stencil = {0};
    struct pc_mesh fine = {0};
    CHECK(pc_subdivision_prepare(&stencil, &skin->template, 2, &err));
    pc_subdivide(&stencil, &skin->template, &fine);
    fine.has_uvs = true;
    pc_mesh_resize(&fine, fine.vertex_count, fine.triangle_count);
    for (int i = 0; i < 3 * fine.triangle_count; i++) {
        pc_vec3 at = fine.positions[fine.triangles[i / 3].corner[i % 3]];
        fine.uvs[i] = (pc_vec2){at.x / 2, at.y / 2};
    }
    CHECK(fine.triangle_count > 80000 && pc_skin_take_uvs(skin, &fine, &err));
    struct pc_cast cast = cast_of(skin);
    CHECK_NEAR(cast.characters->mesh.triangle_count, 39000, 1000);
    check_mesh(cast.characters);

    struct stat file;
    save_noise("noise.png", 1400);
    clip.cast = &cast;
    CHECK(pc_write_characters(&clip, &(struct pc_character_maps){"noise.png", "noise.png", 0},
                              "minute.glb", NULL, &err));
    CHECK(stat("minute.glb", &file) == 0 && file.st_size > 4e6 && file.st_size < 8e6);
    pc_cast_free(&cast);
    pc_mesh_free(&fine);
    pc_subdivision_free(&stencil);
}

int main(void)
{
    struct pc_skin skin = {0};
    struct pc_animation clip = {0};
    test_floor();
    make_skin(&skin);
    struct pc_cast cast = cast_of(&skin);
    check_bones(&cast.characters->humanoid);
    check_mesh(cast.characters);
    test_rolled_hand(&skin, cast.characters);
    read_minute(&skin.body, &cast, &clip);
    test_planting(&clip);
    test_round_trip(&skin.body, &clip);
    test_size(&skin, clip);
    pc_animation_free(&clip);
    pc_cast_free(&cast);
    pc_skin_free(&skin);
    return 0;
}
