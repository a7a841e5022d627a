/* The procedural human: its features, its weights, and what outlines and landmarks do to it. */
#include "methods/rig/human.h"
#include "apps/mould/mould.h"
#include "base/memory.h"
#include "check.h"
#include "io/skeleton/skeleton_file.h"
#include "mesh/crumpling.h"
#include "mesh/sdf.h"
#include "mesh/topology.h"
#include "methods/rig/directions.h"
#include "skeleton/markers.h"

static struct pc_error err;
static struct pc_skeleton model;
static struct pc_cameras cameras;

/* Sets a DOF of a joint, on both sides if it has two. */
static void turn(float *pose, const char *joint, int dof, float degrees)
{
    for (int side = -1; side <= 1; side += 2)
        pose[model.joints[pc_sided_joint(&model, side, joint)].first_dof + dof] =
            pc_radians(degrees);
}

static struct pc_crumpling crumpling_of(const struct pc_mesh *mesh)
{
    struct pc_crumpling_meter meter = {0};
    struct pc_crumpling crumpling = pc_measure_crumpling(&meter, mesh);
    pc_crumpling_meter_free(&meter);
    return crumpling;
}

/* `pose` and `hull` may be NULL. */
static struct pc_skin mould(const float *pose, const struct pc_mesh *hull)
{
    struct pc_skin skin = {0};
    pc_skeleton_copy(&skin.body, &model);
    if (pose)
        PC_COPY(skin.body.start, pose, model.dof_count);
    CHECK(pc_mould(&skin, &cameras, &(struct pc_mould_params){.edge = 0.024F, .hull = hull}, &err));
    CHECK(pc_mesh_is_closed_manifold(&skin.template));
    CHECK(skin.template.vertex_count - skin.template.triangle_count / 2 == 2); /* no handles */
    struct pc_crumpling crumpling = crumpling_of(&skin.template);
    CHECK(crumpling.folded == 0 && crumpling.crossing == 0);
    return skin;
}

static float weight_of(const struct pc_skin *skin, int vertex, const char *name)
{
    float sum = 0;
    for (int i = 0; i < PC_SKIN_JOINTS; i++)
        if (skin->bindings[vertex].joints[i] == pc_find_joint(&model, name))
            sum += skin->bindings[vertex].weights[i];
    return sum;
}

/* Of the vertices that follow one joint alone. */
static pc_box box_of(const struct pc_skin *skin, const char *name)
{
    pc_box box = PC_EMPTY_BOX;
    for (int v = 0; v < skin->template.vertex_count; v++)
        if (weight_of(skin, v, name) > 0.9F)
            box = pc_box_with(box, skin->template.positions[v]);
    return box;
}

static float diagonal_of(const struct pc_skin *skin, const char *name)
{
    pc_box box = box_of(skin, name);
    return pc_distance(box.low, box.high);
}

static float mean_edge_of(const struct pc_skin *skin, const char *name)
{
    const struct pc_mesh *mesh = &skin->template;
    float sum = 0, count = 0;
    for (const pc_triangle *t = mesh->triangles; t < mesh->triangles + mesh->triangle_count; t++)
        if (weight_of(skin, t->corner[0], name) > 0.9F) {
            sum += pc_distance(mesh->positions[t->corner[0]], mesh->positions[t->corner[1]]);
            count++;
        }
    return sum / count;
}

static float distance_to(const struct pc_mesh *mesh, pc_vec3 point)
{
    struct pc_template_sdf sdf;
    pc_template_sdf_init(&sdf, mesh, 1);
    float distance = pc_template_sdf_distance(&sdf, point, NULL);
    pc_template_sdf_free(&sdf);
    return distance;
}

/* An adult's head is about 23 cm high and 15 cm broad, and a foot 25 cm long. */
static void test_features(const struct pc_skin *skin)
{
    const struct pc_mesh *mesh = &skin->template;
    pc_box head = box_of(skin, "skull"), foot = box_of(skin, "l_ankle");
    CHECK_NEAR(head.high.y, 1.75, 0.01);
    CHECK_NEAR(foot.high.z - foot.low.z, 0.25, 0.015);
    CHECK(distance_to(mesh, (pc_vec3){0, 1.605F, 0.118F}) < 0);          /* the nose */
    CHECK(distance_to(mesh, (pc_vec3){0.03F, 1.605F, 0.118F}) > 0.005F); /* and beside it */
    CHECK(distance_to(mesh, (pc_vec3){0, 1.54F, 0.09F}) < 0);            /* the chin */
    CHECK(distance_to(mesh, (pc_vec3){0, 1.505F, 0.09F}) > 0.01F);       /* and under it */
    CHECK(head.high.x > 0.083F);                                         /* the ears */
    CHECK_NEAR(distance_to(mesh, (pc_vec3){0.1F, foot.low.y, -0.02F}), 0, 0.002);  /* heel */
    CHECK_NEAR(distance_to(mesh, (pc_vec3){0.115F, foot.low.y, 0.12F}), 0, 0.002); /* ball */
    CHECK(distance_to(mesh, (pc_vec3){0.085F, foot.low.y, 0.045F}) > 0.005F);      /* arch */

    struct pc_human human;
    pc_human_init(&human, &model, (float[2]){0});
    pc_human_pose(&human, model.start);
    for (int hand = PC_HAND; hand < PC_HUMAN_SKIRT; hand += PC_TO_RIGHT) {
        const pc_vec3 thumb = {-28, -96, 56}, gap = {-16, -102, 41}, finger = {-3, -104, 27};
        CHECK(distance_to(mesh, pc_human_world_point(&human.parts[hand], thumb)) < -0.005F);
        CHECK(distance_to(mesh, pc_human_world_point(&human.parts[hand], gap)) > 0.003F);
        CHECK(distance_to(mesh, pc_human_world_point(&human.parts[hand], finger)) < -0.005F);
    }
    CHECK(mean_edge_of(skin, "l_wrist") < 0.45F * mean_edge_of(skin, "l_hip"));
    CHECK(mean_edge_of(skin, "skull") < 0.55F * mean_edge_of(skin, "l_hip"));
}

/* By linear blending, as a game would. */
static void check_skinned(const struct pc_skin *skin, const float *pose, float most_loss,
                          float most_crossing)
{
    struct pc_kinematics from = {0}, to = {0};
    struct pc_bone_transform *moves = PC_NEW(struct pc_bone_transform, model.joint_count);
    struct pc_mesh mesh = {0};
    pc_forward_kinematics(&from, &model, skin->body.start);
    pc_forward_kinematics(&to, &model, pose);
    pc_skinning_transforms(from.bones, to.bones, model.joint_count, moves);
    pc_mesh_copy(&mesh, &skin->template);
    pc_skin_vertices(skin, moves, mesh.positions);
    CHECK_NEAR(pc_mesh_volume(&mesh) / pc_mesh_volume(&skin->template), 1, most_loss);
    CHECK_NEAR(crumpling_of(&mesh).crossing, 0, most_crossing);
    CHECK(distance_to(&mesh, to.bones[pc_find_joint(&model, "l_shoulder")].position) < -0.015F);
    pc_mesh_free(&mesh);
    pc_kinematics_free(&from);
    pc_kinematics_free(&to);
    free(moves);
}

static void test_raised_arms(const struct pc_skin *skin)
{
    float *pose = PC_NEW(float, model.dof_count);
    turn(pose, "shoulder", 2, 60);
    check_skinned(skin, pose, 0.02F, 0);
    turn(pose, "shoulder", 2, 105);
    turn(pose, "clavicle", 1, 28);
    check_skinned(skin, pose, 0.04F, 0.3F);
    free(pose);
}

/* With straight wrists, hands on the hips are in them. */
static void test_contacts(const struct pc_skin *rest)
{
    float *pose = PC_NEW(float, model.dof_count);
    turn(pose, "shoulder", 0, -20);
    turn(pose, "shoulder", 1, -85);
    turn(pose, "shoulder", 2, 15);
    turn(pose, "elbow", 0, 95);
    for (int is_seated = 0; is_seated < 2; is_seated++) {
        turn(pose, "hip", 0, is_seated ? 90 : 0);
        turn(pose, "hip", 2, -3);
        turn(pose, "knee", 0, is_seated ? 90 : 0);
        struct pc_skin skin = mould(pose, NULL);
        CHECK_NEAR(pc_mesh_volume(&skin.template) / pc_mesh_volume(&rest->template), 1, 0.04);
        CHECK_NEAR(mean_edge_of(&skin, "l_wrist") / mean_edge_of(rest, "l_wrist"), 1, 0.03);
        pc_skin_free(&skin);
    }
    free(pose);
}

/* A figure of balls, with a skirt or with wide trousers, and with blobs for hands. */
struct figure {
    float skirt, trousers, hand_length;
};

static float figure_distance(const void *context, pc_vec3 p)
{
    const struct figure *figure = context;
    float distance = INFINITY;
    for (const struct pc_sphere *s = model.spheres; s < model.spheres + model.sphere_count; s++) {
        const struct pc_joint *joint = &model.joints[s->joint];
        bool is_leg = strstr(joint->name, "hip") || strstr(joint->name, "knee");
        if (!strstr(joint->name, "wrist"))
            distance = pc_smooth_union(
                distance, pc_distance(p, s->centre) - s->radius - (is_leg ? figure->trousers : 0),
                0.015F);
    }
    pc_vec3 hand = {0.5F * figure->hand_length, -0.866F * figure->hand_length, 0};
    pc_vec3 away = pc_sub((pc_vec3){fabsf(p.x), p.y, p.z},
                          model.joints[pc_find_joint(&model, "l_wrist")].rest);
    distance = pc_minf(
        distance, pc_length(pc_add_scaled(away, hand, -pc_segment_parameter(away, hand))) - 0.045F);
    float cone = hypotf(p.x, p.z) - 0.15F - figure->skirt * (1 - p.y);
    return figure->skirt > 0 ? pc_minf(distance, pc_maxf(cone, pc_maxf(0.55F - p.y, p.y - 1)))
                             : distance;
}

static struct pc_skin dressed_as(struct figure figure)
{
    struct pc_mesh hull = {0};
    pc_mesh_from_sdf((struct pc_sdf){figure_distance, &figure},
                     (pc_box){{-0.65F, -0.05F, -0.35F}, {0.65F, 1.8F, 0.35F}}, 0.02F, &hull);
    struct pc_skin skin = mould(NULL, &hull);
    pc_mesh_free(&hull);
    return skin;
}

static void test_skirt(const struct pc_skin *bare)
{
    struct pc_skin skin = dressed_as((struct figure){.skirt = 0.25F, .hand_length = 0.14F});
    int count = 0;
    for (int v = 0; v < skin.template.vertex_count; v++) {
        pc_vec3 p = skin.template.positions[v];
        if (p.y > 0.62F && p.y < 0.75F && fabsf(p.x) < 0.35F) {
            CHECK_NEAR(hypotf(p.x, p.z), 0.15 + 0.25 * (1 - p.y), 0.012);
            CHECK(skin.bindings[v].rigidity < 0.02F);
            CHECK(p.z > 0 || weight_of(&skin, v, "pelvis") > 0.5F);
            CHECK(p.z < 0.2F ||
                  weight_of(&skin, v, "pelvis") < 0.4F); /* it lies on a lifted knee */
            count++;
        }
        if (p.y < 0.42F)
            CHECK(weight_of(&skin, v, "pelvis") < 0.03F);
    }
    CHECK(count > 100);
    CHECK_NEAR(diagonal_of(&skin, "l_wrist"), diagonal_of(bare, "l_wrist"), 0.015);
    CHECK_NEAR(diagonal_of(&skin, "l_ankle"), diagonal_of(bare, "l_ankle"), 0.015);
    pc_skin_free(&skin);
}

static void test_trousers_and_fists(const struct pc_skin *bare)
{
    struct pc_skin skin = dressed_as((struct figure){.trousers = 0.025F, .hand_length = 0.065F});
    CHECK(distance_to(&skin.template, (pc_vec3){0, 0.55F, 0}) > 0);
    pc_vec3 outside_knee = {0.17F, 0.55F, 0};
    CHECK(distance_to(&bare->template, outside_knee) - distance_to(&skin.template, outside_knee) >
          0.015F);
    for (int v = 0; v < skin.template.vertex_count; v++)
        if (skin.template.positions[v].y < 0.65F)
            CHECK(weight_of(&skin, v, "pelvis") < 0.1F);
    CHECK(box_of(&skin, "l_wrist").low.y > box_of(bare, "l_wrist").low.y + 0.04F);
    pc_skin_free(&skin);
}

/* The markers of a known pose, with the left hand rolled, give that pose and that roll back. */
static void test_directions(void)
{
    const float roll = 1;
    float *truth = PC_NEW(float, model.dof_count), *pose = PC_NEW(float, model.dof_count), rolls[2];
    turn(truth, "elbow", 0, 80);
    PC_COPY(pose, truth, model.dof_count);
    turn(truth, "neck", 1, 40);
    turn(truth, "skull", 0, -15);
    turn(truth, "ankle", 0, 20);
    turn(truth, "ankle", 1, 25);
    struct pc_kinematics kinematics = {0};
    pc_forward_kinematics(&kinematics, &model, truth);
    int count = 0, wrist = pc_find_joint(&model, "l_wrist");
    struct pc_marker *markers = pc_body_markers(&model, &count);
    pc_vec3 origin = model.joints[wrist].rest;
    pc_mat3 inwards =
        pc_rotation(pc_scale(pc_unit(pc_sub(model.joints[wrist + 1].rest, origin)), roll));
    FILE *file = fopen("tracks.tsv", "w");
    fprintf(file, "frame\tjoint\tx\ty\tz\n");
    for (int i = 0; i < 30 * count; i++) {
        const struct pc_marker *marker = &markers[i % count];
        pc_vec3 rest = marker->bone == wrist
                           ? pc_add(origin, pc_apply(inwards, pc_sub(marker->rest, origin)))
                           : marker->rest;
        pc_vec3 p = pc_world_from_rest(&model, kinematics.bones, marker->bone, rest);
        fprintf(file, "%d\t%s\t%f\t%f\t%f\n", i / count, marker->name, p.x, p.y, p.z);
    }
    fclose(file);
    CHECK(pc_read_directions("tracks.tsv", 3, &model, pose, rolls, &err));
    for (int f = 0; f < model.dof_count; f++)
        CHECK_NEAR(pose[f], truth[f], 0.06); /* a step of the search is up to 0.07 */
    CHECK_NEAR(rolls[0], roll, 0.25);        /* the two markers are not level */
    CHECK_NEAR(rolls[1], 0, 0.05);

    struct pc_human human;
    pc_human_init(&human, &model, rolls);
    pc_human_pose(&human, model.start);
    pc_vec3 thumb =
        pc_sub(pc_human_world_point(&human.parts[PC_HAND], (pc_vec3){0, 0, 1000}), origin);
    CHECK(pc_degrees_between(thumb, pc_apply(inwards, (pc_vec3){0, 0, 1})) < 15);
    pc_kinematics_free(&kinematics);
    PC_FREE(truth, pose, markers);
}

static void test_who_is_human(void)
{
    struct pc_skeleton other = {0}, pair = {0};
    pc_append_actor(&pair, &model, 0, "anna:");
    pc_append_actor(&pair, &model, 0, "ben:");
    CHECK(pc_is_human(&model) && pc_is_human(&pair));
    CHECK(pc_read_skeleton("dog.txt", &other, &err) && !pc_is_human(&other));
    pair.joints[pc_find_joint(&pair, "ben:l_elbow")].rest.y += 0.4F; /* built in another pose */
    CHECK(!pc_is_human(&pair));
    pc_skeleton_free(&other);
    pc_skeleton_free(&pair);
}

int main(void)
{
    struct pc_camera ring[4];
    for (int c = 0; c < PC_COUNT(ring); c++)
        ring[c] =
            pc_camera_looking_at((pc_vec3){4 * sinf(0.8F * (float)c), 1, 4 * cosf(0.8F * (float)c)},
                                 (pc_vec3){0, 0.9F, 0}, (pc_vec3){0, 1, 0}, 1200, 600, 800);
    cameras = (struct pc_cameras){PC_COUNT(ring), ring};
    CHECK(pc_read_skeleton(NULL, &model, &err));
    struct pc_skin bare = mould(NULL, NULL);
    test_who_is_human();
    test_features(&bare);
    test_raised_arms(&bare);
    test_contacts(&bare);
    test_skirt(&bare);
    test_trousers_and_fists(&bare);
    test_directions();
    pc_skin_free(&bare);
    pc_skeleton_free(&model);
}
