/* Weights, rigidity and skinning, on templates generated for a human and a dog. */
#include "base/memory.h"
#include "check.h"
#include "io/skeleton/skeleton_file.h"
#include "io/skeleton/skin_file.h"
#include "mesh/topology.h"
#include "methods/rig/bone_heat.h"
#include "methods/rig/find_joints.h"
#include "methods/rig/generate.h"

static struct pc_error err;

/* Of a joint and all that hangs from it. */
static float weight_of(const struct pc_skin *skin, int vertex, const char *name)
{
    const struct pc_binding *binding = &skin->bindings[vertex];
    int joint = pc_find_joint(&skin->body, name);
    float sum = 0;
    for (int i = 0; i < PC_SKIN_JOINTS; i++)
        sum += pc_in_subtree(&skin->body, binding->joints[i], joint) ? binding->weights[i] : 0;
    return sum;
}

static void rebind(struct pc_skin *skin)
{
    CHECK(pc_bind_skin(skin, PC_METHOD_DEFAULT, &err));
    for (int v = 0; v < skin->template.vertex_count; v++) {
        const float *w = skin->bindings[v].weights;
        CHECK(w[0] >= w[1] && w[1] >= w[2] && w[2] >= w[3] && w[3] >= 0);
        CHECK_NEAR(w[0] + w[1] + w[2] + w[3], 1, 1e-5);
    }
}

static void generate(const struct pc_skeleton *body, struct pc_skin *skin)
{
    pc_template_from_spheres(body, 1, skin);
    CHECK(pc_template_to_start_pose(skin, body, &err));
    CHECK(pc_mesh_is_closed_manifold(&skin->template));
    CHECK(skin->template.vertex_count - skin->template.triangle_count / 2 == 2); /* no handles */
    rebind(skin);
}

/* The human is at rest. */
static void check_limbs(const struct pc_skin *skin)
{
    for (int v = 0; v < skin->template.vertex_count; v++) {
        pc_vec3 p = skin->template.positions[v];
        float rigidity = skin->bindings[v].rigidity;
        if (p.y < 0.78F && p.x > 0.02F && p.x < 0.3F)
            CHECK(weight_of(skin, v, "l_hip") > 0.9F && weight_of(skin, v, "r_hip") == 0);
        if (p.y < 1.22F && fabsf(p.x) < 0.19F)
            CHECK(weight_of(skin, v, "l_shoulder") < 0.02F);
        if (p.y < 1.25F && p.x > 0.22F)
            CHECK(weight_of(skin, v, "l_shoulder") > 0.99F);
        if (p.y > 1.68F || p.z > 0.13F || p.x > 0.51F)
            CHECK(rigidity > 0.95F);
        if (p.y > 0.3F && p.y < 1.3F && fabsf(p.x) < 0.3F &&
            fabsf(p.y - 0.85F) > 0.07F) /* but the crotch */
            CHECK_NEAR(rigidity, 0.3, 0.02);
    }
}

/* Each triangle gets its own vertices, some face inwards, one in 50 goes, and one floats off. */
static void check_damaged(const struct pc_skin *whole)
{
    struct pc_skin skin = {0};
    const struct pc_mesh *from = &whole->template;
    pc_skeleton_copy(&skin.body, &whole->body);
    pc_mesh_resize(&skin.template, 3 * from->triangle_count, from->triangle_count);
    for (int t = 0; t < from->triangle_count; t++)
        for (int k = 0; k < 3; k++) {
            skin.template.positions[3 * t + k] = from->positions[from->triangles[t].corner[k]];
            skin.template.triangles[t].corner[t % 7 ? k : 2 - k] = 3 * t + (t % 50 == 1 ? 0 : k);
        }
    for (int k = 0; k < 3; k++)
        skin.template.positions[k] = (pc_vec3){0.01F * (k == 1), 1.8F, 0.01F * (k == 2)};
    rebind(&skin);
    CHECK(weight_of(&skin, 0, "skull") > 0.99F);
    float sum = 0, worst = 0;
    for (int v = 3; v < skin.template.vertex_count; v++) {
        float change = fabsf(weight_of(&skin, v, "l_hip") -
                             weight_of(whole, from->triangles[v / 3].corner[v % 3], "l_hip"));
        sum += change;
        worst = pc_maxf(worst, change);
    }
    CHECK_NEAR(sum / (float)skin.template.vertex_count, 0, 0.002);
    CHECK_NEAR(worst, 0, 0.25); /* beside a hole */
    pc_skin_free(&skin);
}

static void check_skirt(const struct pc_skeleton *human)
{
    struct pc_skeleton skirted = {0};
    struct pc_skin skin = {0};
    pc_skeleton_copy(&skirted, human);
    PC_RESERVE(skirted.spheres, human->sphere_count + 1);
    skirted.spheres[skirted.sphere_count++] =
        (struct pc_sphere){0, {0, 0.72F, 0}, 0.23F, {0, 0, 0}};
    pc_template_from_spheres(&skirted, 1, &skin);
    CHECK(pc_template_to_start_pose(&skin, &skirted, &err));
    pc_skeleton_copy(&skin.body, human);
    rebind(&skin);
    int middle_count = 0;
    for (int v = 0; v < skin.template.vertex_count; v++) {
        pc_vec3 p = skin.template.positions[v];
        if (p.y < 0.6F || p.y > 0.72F || fabsf(p.x) > 0.02F || fabsf(p.z) < 0.15F)
            continue;
        CHECK(skin.bindings[v].rigidity < 0.02F);
        CHECK_NEAR(weight_of(&skin, v, "l_hip"), weight_of(&skin, v, "r_hip"), 0.25);
        middle_count++;
    }
    CHECK(middle_count > 10);
    pc_skeleton_free(&skirted);
    pc_skin_free(&skin);
}

static void check_round_trip(struct pc_skin *skin)
{
    struct pc_skin read = {0};
    FILE *file = fopen("mesh.obj", "w");
    for (int v = 0; v < skin->template.vertex_count; v++)
        fprintf(file, "v %d 0 0\n", v);
    fclose(file);
    CHECK(pc_write_skeleton("body.txt", &skin->body, &err) &&
          pc_write_bindings("b.tsv", skin, &err));
    CHECK(pc_read_skin(&(struct pc_skin_paths){"body.txt", "mesh.obj", "b.tsv"}, &read, &err));
    for (int v = 0; v < skin->template.vertex_count; v++) {
        CHECK_NEAR(weight_of(&read, v, "l_elbow"), weight_of(skin, v, "l_elbow"), 1e-5);
        CHECK_NEAR(read.bindings[v].rigidity, skin->bindings[v].rigidity, 1e-4);
    }
    pc_skin_free(&read);
}

/* Skins the human into a T pose, lying askew, and finds its joints again. */
static void check_stance(struct pc_skin *skin)
{
    const struct pc_skeleton *body = &skin->body;
    float *pose = PC_NEW(float, body->dof_count);
    for (int f = 0; f < body->dof_count; f++) {
        const struct pc_dof *own = &body->dofs[f];
        if (own->joint == 0)
            pose[f] = 1.3F;
        else if (strstr(body->joints[own->joint].name, "shoulder") && own->axis.z != 0)
            pose[f] = own->high > -own->low ? 1 : -1;
    }
    struct pc_kinematics from = {0}, to = {0};
    struct pc_bone_transform *moves = PC_NEW(struct pc_bone_transform, body->joint_count);
    struct pc_landmarks joints;
    pc_forward_kinematics(&from, body, body->start);
    pc_forward_kinematics(&to, body, pose);
    pc_skinning_transforms(from.bones, to.bones, body->joint_count, moves);
    float volume = pc_mesh_volume(&skin->template);
    pc_skin_vertices(skin, moves, skin->template.positions);
    CHECK_NEAR(pc_mesh_volume(&skin->template) / volume, 1, 0.03);
    CHECK(pc_find_template_joints(body, &skin->template, &joints, &err) && joints.count == 14);
    for (int i = 0; i < joints.count; i++) {
        pc_vec3 truth = to.bones[pc_find_joint(body, joints.items[i].name)].position;
        CHECK_NEAR(pc_distance(joints.items[i].place, truth), 0, 0.025);
    }
    pc_kinematics_free(&from);
    pc_kinematics_free(&to);
    PC_FREE(pose, moves, joints.items);
}

static void check_dog(const struct pc_skeleton *human)
{
    struct pc_skeleton dog = {0};
    struct pc_skin skin = {0};
    struct pc_landmarks joints;
    CHECK(pc_read_skeleton("dog.txt", &dog, &err));
    generate(&dog, &skin);
    for (int v = 0; v < skin.template.vertex_count; v++) {
        pc_vec3 p = skin.template.positions[v];
        if (p.y < 0.25F)
            CHECK(weight_of(&skin, v,
                            p.z > 0   ? (p.x > 0 ? "l_shoulder" : "r_shoulder")
                            : p.x > 0 ? "l_hip"
                                      : "r_hip") > 0.99F);
        if (p.y < 0.02F || p.z > 0.52F)
            CHECK(skin.bindings[v].rigidity > 0.9F);
        if (fabsf(p.z) < 0.05F)
            CHECK(skin.bindings[v].rigidity < 0.31F);
    }
    CHECK(!pc_find_template_joints(human, &skin.template, &joints, &(struct pc_error){0}));
    pc_skeleton_free(&dog);
    pc_skin_free(&skin);
}

int main(void)
{
    struct pc_skeleton human = {0};
    struct pc_skin skin = {0};
    CHECK(pc_read_skeleton(NULL, &human, &err));
    generate(&human, &skin);
    check_limbs(&skin);
    check_damaged(&skin);
    check_skirt(&human);
    check_round_trip(&skin);
    check_stance(&skin);
    check_dog(&human);
    pc_skeleton_free(&human);
    pc_skin_free(&skin);
}
