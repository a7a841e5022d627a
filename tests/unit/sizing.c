/* Sizing the human to poses of itself and to a take, fitting it to a template, its markers and its
 * file. */
#include "base/memory.h"
#include "camera/keypoints.h"
#include "check.h"
#include "io/skeleton/skeleton_file.h"
#include "math/noise.h"
#include "methods/body/fit_spheres.h"
#include "methods/body/from_tracks.h"
#include "skeleton/inverse_kinematics.h"
#include "skeleton/kinematics.h"
#include "skeleton/markers.h"
#include "skeleton/template_sdf.h"

enum { MOST = 200, RINGS = 24 };

static struct pc_skeleton human;

static void refuse_warning(const void *context, const char *message)
{
    (void)context;
    check_failed(__FILE__, __LINE__, message);
}

static void cast_at(struct pc_actors *actors, const struct pc_bone *bones, float scale)
{
    struct pc_landmark items[MOST];
    struct pc_landmarks landmarks = {0, items};
    for (int j = 0; j < human.joint_count; j++)
        if (human.joints[j].is_landmark) {
            PC_COPY(items[landmarks.count].name, human.joints[j].name, PC_NAME_SIZE);
            items[landmarks.count++].place = pc_scale(bones[j].position, scale);
        }
    struct pc_error err = {0};
    *actors = (struct pc_actors){.warn = refuse_warning, .trusts_sides = true};
    CHECK(pc_actors_build(actors, &human, &landmarks, &err));
}

static void check_round_trip(const struct pc_skeleton *body)
{
    struct pc_error err = {0};
    struct pc_skeleton read;
    CHECK(pc_write_skeleton("body.txt", body, &err) && pc_read_skeleton("body.txt", &read, &err));
    CHECK(read.joint_count == body->joint_count && read.sphere_count == body->sphere_count);
    for (int j = 0; j < body->joint_count; j++)
        CHECK(pc_distance(read.joints[j].rest, body->joints[j].rest) == 0);
    for (int f = 0; f < body->dof_count; f++)
        CHECK(read.start[f] == body->start[f] && read.dofs[f].high == body->dofs[f].high &&
              pc_distance(read.dofs[f].axis, body->dofs[f].axis) == 0);
    for (int i = 0; i < body->sphere_count; i++)
        CHECK(read.spheres[i].radius == body->spheres[i].radius);
    pc_skeleton_free(&read);
}

static void random_pose(int trial, float share, float *pose)
{
    for (int f = 0; f < human.dof_count; f++) {
        float low = pc_maxf(human.dofs[f].low, -5), high = pc_minf(human.dofs[f].high, 5);
        pose[f] = share * (low + (high - low) * pc_uniform(trial, f));
    }
}

/* Any size, turned any way, with limbs well bent: the landmarks are met, and the bones are right.
 */
static void check_poses(void)
{
    struct pc_kinematics truth = {0}, found = {0};
    for (int trial = 0; trial < 20; trial++) {
        float pose[MOST], scale = 0.6F + 0.6F * pc_uniform(trial, MOST);
        random_pose(trial, 0.6F, pose);
        pc_forward_kinematics(&truth, &human, pose);
        struct pc_actors actors;
        cast_at(&actors, truth.bones, scale);
        pc_forward_kinematics(&found, &actors.body, actors.body.start);
        for (int j = 0; j < human.joint_count; j++) {
            pc_vec3 wanted = pc_scale(truth.bones[j].position, scale);
            CHECK(!human.joints[j].is_landmark ||
                  pc_distance(found.bones[j].position, wanted) < 1e-5);
            CHECK_NEAR(
                pc_distance(pc_sub(actors.body.joints[j].rest, actors.body.joints[0].rest),
                            pc_scale(pc_sub(human.joints[j].rest, human.joints[0].rest), scale)),
                0, 0.06 * scale);
        }
        check_round_trip(&actors.body);
        pc_actors_free(&actors);
    }
    pc_kinematics_free(&truth);
    pc_kinematics_free(&found);
}

static void add_ball(struct pc_mesh *mesh, struct pc_ball ball, pc_colour colour, int rings)
{
    int first = mesh->vertex_count, t = mesh->triangle_count;
    pc_mesh_resize(mesh, first + (rings + 1) * rings, t + 2 * rings * rings);
    for (int v = 0; v < (rings + 1) * rings; v++) {
        int ring = v / rings, next = first + ring * rings + (v + 1) % rings;
        float down = PC_PI * (ring + 0.1F) / (rings + 0.2F), round = 2 * PC_PI * v / rings;
        pc_vec3 way = {sinf(down) * cosf(round), cosf(down), sinf(down) * sinf(round)};
        mesh->positions[first + v] = pc_add_scaled(ball.centre, way, ball.radius);
        mesh->colours[first + v] = colour;
        if (ring < rings) {
            mesh->triangles[t++] = (pc_triangle){{first + v, next, first + v + rings}};
            mesh->triangles[t++] = (pc_triangle){{next, next + rings, first + v + rings}};
        }
    }
}

/* A hand of the wrong size, bent the wrong way, and with a part that the skeleton lacks. */
static void check_template(void)
{
    FILE *file = fopen("hand.txt", "w");
    CHECK(file);
    fputs("joint arm - 0 0 0 landmark\njoint hand arm 0 0.5 0 landmark\nturn hand x -90 90\n"
          "sphere arm 0 0 0 0.06\nsphere arm 0 0.5 0 0.06\nsphere hand 0 0.8 0 0.05\n",
          file);
    fclose(file);
    const struct pc_ball balls[] = {{{0, 0, 0}, 0.075F},
                                    {{0, 0.5F, 0}, 0.05F},
                                    {{0, 0.5F + 0.3F * cosf(1), 0.3F * sinf(1)}, 0.055F},
                                    {{0.14F, 0, 0}, 0.05F}};
    struct pc_mesh mesh = {.has_colours = true};
    for (int i = 0; i < PC_COUNT(balls); i++)
        add_ball(&mesh, balls[i], (pc_colour){60 * i, 10, 200}, RINGS);
    struct pc_landmark items[] = {{"arm", {0, 0, 0}}, {"hand", {0, 0.5F, 0}}};
    struct pc_skeleton model;
    struct pc_error err = {0};
    struct pc_actors actors = {.warn = refuse_warning};
    CHECK(pc_read_skeleton("hand.txt", &model, &err));
    CHECK(pc_actors_build(&actors, &model, &(struct pc_landmarks){2, items}, &err));
    CHECK(pc_fit_spheres(&actors, &mesh, &err) && actors.body.sphere_count == PC_COUNT(balls));
    CHECK_NEAR(actors.body.start[0], 1, 0.05);
    struct pc_kinematics kinematics = {0};
    pc_forward_kinematics(&kinematics, &actors.body, actors.body.start);
    for (int i = 0; i < PC_COUNT(balls); i++) {
        struct pc_sphere own = actors.body.spheres[i];
        CHECK(own.joint == (i == 2));
        CHECK(pc_distance(pc_world_from_rest(&actors.body, kinematics.bones, own.joint, own.centre),
                          balls[i].centre) < 0.002F);
        CHECK_NEAR(own.radius, balls[i].radius, 0.002);
        CHECK_NEAR(own.colour.x, 60 * i, 2);
    }
    pc_kinematics_free(&kinematics);
    pc_actors_free(&actors);
    pc_skeleton_free(&model);
    pc_mesh_free(&mesh);
}

static const struct pc_marker *marker_of(const struct pc_marker *markers, int count,
                                         const struct pc_skeleton *body, int root, const char *name)
{
    const struct pc_marker *found = NULL;
    for (const struct pc_marker *marker = markers; marker < markers + count; marker++)
        if (body->joints[marker->joint].root == root && strcmp(marker->name, name) == 0) {
            CHECK(!found);
            found = marker;
        }
    CHECK(found);
    return found;
}

/* Two humans, of whom the second is half the size. At rest, left is +x, up +y and forwards +z. */
static void check_markers(void)
{
    struct pc_skeleton pair = {0};
    pc_append_actor(&pair, &human, 0, "anna:");
    pc_append_actor(&pair, &human, 0, "ben:");
    for (int j = human.joint_count; j < pair.joint_count; j++)
        pair.joints[j].rest = pc_scale(pair.joints[j].rest, 0.5F);
    int count;
    struct pc_marker *markers = pc_body_markers(&pair, &count);
    struct pc_keypoint_names *names = pc_keypoint_names_new();
    pc_vec3 rests[PC_HUMAN_LANDMARKS];
    for (int i = 0; i < PC_HUMAN_LANDMARKS; i++) {
        const char *name = names->landmarks[i];
        const struct pc_marker *annas = marker_of(markers, count, &pair, 0, name);
        const struct pc_marker *bens = marker_of(markers, count, &pair, human.joint_count, name);
        rests[i] = annas->rest;
        CHECK(annas->is_joint == (pc_find_joint(&human, name) >= 0));
        CHECK(bens->bone == annas->bone + human.joint_count);
        CHECK_NEAR(pc_distance(bens->rest, pc_scale(annas->rest, 0.5F)), 0, 1e-6);
    }
    for (int i = 0; i < PC_HUMAN_LANDMARKS; i++) {
        pc_vec3 mirrored = {-rests[i].x, rests[i].y, rests[i].z};
        CHECK_NEAR(pc_distance(rests[names->mirrors[i]], mirrored), 0, 1e-6);
    }
    CHECK(rests[PC_NOSE].z > rests[PC_L_EYE].z && rests[PC_L_EYE].z > rests[PC_L_EAR].z);
    CHECK(rests[PC_L_EAR].x > rests[PC_L_EYE].x && rests[PC_L_EYE].x > 0);
    CHECK(rests[PC_L_HEEL].y < rests[PC_L_ANKLE].y && rests[PC_L_HEEL].z < rests[PC_L_ANKLE].z);
    CHECK(marker_of(markers, count, &pair, 0, "l_heel")->bone == pc_find_joint(&human, "l_ankle"));
    CHECK(marker_of(markers, count, &pair, 0, "l_knee")->bone == pc_find_joint(&human, "l_hip"));
    free(markers);

    /* Another creature has only its joints. */
    pair.joint_count = human.joint_count;
    strcpy(pair.joints[pc_find_joint(&human, "l_clavicle")].name, "anna:l_scapula");
    free(pc_body_markers(&pair, &count));
    CHECK(count == human.joint_count);
    free(names);
    pc_skeleton_free(&pair);
}

/* With 5 mm of noise. One landmark in ten is 30 cm off, and so are all wrists of frame 0. */
static void write_landmarks(FILE *file, const struct pc_skeleton *actor, const char *name,
                            int frame)
{
    struct pc_kinematics truth = {0};
    float pose[MOST];
    random_pose(frame, 0.3F, pose);
    pc_forward_kinematics(&truth, actor, pose);
    for (int j = 0; j < actor->joint_count; j++) {
        uint32_t key = pc_hash((uint32_t)frame, j);
        bool is_wrong =
            frame ? pc_uniform(key, 3) < 0.1F : !!strstr(actor->joints[j].name, "wrist");
        pc_vec3 noise = {pc_normal(key, 0), pc_normal(key, 1), pc_normal(key, 2)};
        pc_vec3 at = pc_add_scaled(truth.bones[j].position, noise, is_wrong ? 0.3F : 0.005F);
        if (actor->joints[j].is_landmark)
            fprintf(file, "%d\t%s:%s\t%f\t%f\t%f\t0.7\n", frame, name, actor->joints[j].name, at.x,
                    at.y, at.z);
    }
    pc_kinematics_free(&truth);
}

static float bone_length(const struct pc_skeleton *body, int joint)
{
    return pc_distance(body->joints[joint].rest, body->joints[body->joints[joint].parent].rest);
}

/* Anna has long shins. Ben is small, and comes late. */
static void check_tracks(void)
{
    const char *const limbs[] = {"l_elbow", "r_wrist", "r_knee", "l_ankle", "r_ankle"};
    struct pc_skeleton actors[2] = {0}, body = {0};
    float stretches[MOST] = {0};
    for (int a = 0; a < 2; a++) {
        stretches[pc_find_joint(&human, "l_ankle")] = a ? 0 : 0.15F;
        stretches[pc_find_joint(&human, "r_ankle")] = a ? 0 : 0.15F;
        pc_skeleton_copy(&actors[a], &human);
        pc_resize_bones(&actors[a], a ? 0.7F : 1.05F, stretches);
    }
    FILE *file = fopen("tracks.tsv", "w");
    CHECK(file);
    fputs("frame\tjoint\tx\ty\tz\tconfidence\n", file);
    for (int frame = 0; frame < 100; frame++)
        for (int a = 0; a < 1 + (frame >= 30); a++)
            write_landmarks(file, &actors[a], a ? "ben" : "anna", frame);
    CHECK(fclose(file) == 0);

    struct pc_error err = {0};
    CHECK(pc_body_from_tracks("tracks.tsv", &human, 0, &body, &err));
    CHECK(body.joint_count == 2 * human.joint_count);
    for (int a = 0; a < 2; a++) {
        int root = a * human.joint_count;
        CHECK(body.joints[root].is_detected && body.joints[root].is_absent == a);
        CHECK(strncmp(body.joints[root].name, a ? "ben:" : "anna:", 4) == 0);
        for (int i = 0; i < PC_COUNT(limbs); i++) {
            int joint = pc_find_joint(&human, limbs[i]);
            CHECK_NEAR(bone_length(&body, root + joint), bone_length(&actors[a], joint), 0.004);
        }
        pc_skeleton_free(&actors[a]);
    }
    pc_skeleton_free(&body);
}

int main(void)
{
    CHECK(pc_side_of("anna:l_knee") == 1 && pc_side_of("left_knee") == 1);
    CHECK(pc_side_of("r_knee") == -1 && pc_side_of("rightArm") == -1 && !pc_side_of("l_:neck"));
    struct pc_error err = {0};
    CHECK(pc_read_skeleton(NULL, &human, &err));
    CHECK(human.dof_count == 44 && human.sphere_count == 72);
    check_template();
    check_poses();
    check_tracks();
    check_markers();
    pc_skeleton_free(&human);
}
