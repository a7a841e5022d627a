#include "apps/export/character.h"

#include <meshoptimizer.h>
#include <stdio.h>

#include "base/memory.h"
#include "mesh/subdivide.h"
#include "mesh/uv_split.h"
#include "skeleton/joint_names.h"

/* About 2 MB of a file, and twice what a generated template has. */
enum { MOST_TRIANGLES = 40000 };

static const float LEAST_FLATNESS = 0.1F;
static const float MOST_SUPINATION =
    1.2F; /* radians: a hand further out is taken to be rolled in */

bool pc_cast_init(struct pc_cast *cast, const struct pc_skeleton *body, struct pc_error *err)
{
    for (int root = 0; root < body->joint_count && !pc_failed(err); root++)
        if (body->joints[root].parent < 0) {
            PC_RESERVE(cast->characters, cast->count + 1);
            struct pc_avatar *character = &cast->characters[cast->count];
            *character = (struct pc_avatar){.root = root};
            const char *name = body->joints[root].name;
            int length = pc_actor_name_length(name);
            snprintf(character->name, sizeof character->name, "%.*s",
                     length > 0 ? length : PC_NAME_SIZE - 1, length > 0 ? name : "character");
            pc_humanoid_init(&character->humanoid, body, root, cast->count++, err);
        }
    return !pc_failed(err);
}

void pc_cast_free(struct pc_cast *cast)
{
    for (int i = 0; i < cast->count; i++) {
        pc_humanoid_free(&cast->characters[i].humanoid);
        pc_mesh_free(&cast->characters[i].mesh);
        free(cast->characters[i].bindings);
    }
    free(cast->characters);
}

static float weight_of(const struct pc_binding *binding, int joint)
{
    float weight = 0;
    for (int i = 0; i < PC_SKIN_JOINTS; i++)
        weight += binding->joints[i] == joint ? binding->weights[i] : 0;
    return weight;
}

static struct pc_binding midway(const struct pc_binding *a, const struct pc_binding *b)
{
    struct pc_binding mean = {0};
    for (int i = 0; i < PC_SKIN_JOINTS; i++) {
        if (a->weights[i] > 0)
            pc_binding_insert(&mean, a->joints[i], a->weights[i] + weight_of(b, a->joints[i]));
        if (weight_of(a, b->joints[i]) == 0)
            pc_binding_insert(&mean, b->joints[i], b->weights[i]);
    }
    pc_binding_normalise(&mean);
    return mean;
}

static void subdivide_skin(struct pc_skin *skin, int levels, struct pc_error *err)
{
    struct pc_subdivision stencil = {0};
    int given = skin->template.vertex_count;
    if (pc_subdivision_prepare(&stencil, &skin->template, levels, err)) {
        struct pc_mesh fine = {0};
        pc_subdivide(&stencil, &skin->template, &fine);
        pc_mesh_free(&skin->template);
        skin->template = fine;
        PC_RESERVE(skin->bindings, fine.vertex_count);
        for (int v = given; v < fine.vertex_count; v++)
            skin->bindings[v] = midway(&skin->bindings[stencil.parents[v - given].first],
                                       &skin->bindings[stencil.parents[v - given].second]);
    }
    pc_subdivision_free(&stencil);
}

bool pc_skin_take_uvs(struct pc_skin *skin, const struct pc_mesh *mesh, struct pc_error *err)
{
    struct pc_mesh *template = &skin->template;
    int levels = 0;
    while (levels < PC_MAX_SUBDIVISIONS &&
           (int64_t) template->triangle_count << 2 * levels < mesh->triangle_count)
        levels++;
    if (!mesh->has_uvs)
        return pc_fail(err, "it has no UVs for the texture");
    if (levels)
        subdivide_skin(skin, levels, err);
    if (template->vertex_count != mesh->vertex_count ||
        template->triangle_count != mesh->triangle_count)
        return pc_fail(err, "its triangles are not the template's, or a subdivision of them");
    template->has_uvs = true;
    pc_mesh_resize(template, mesh->vertex_count, mesh->triangle_count);
    PC_COPY(template->triangles, mesh->triangles, mesh->triangle_count);
    PC_COPY(template->uvs, mesh->uvs, 3 * (size_t)mesh->triangle_count);
    return true;
}

static void keep_vertices(struct pc_avatar *character, const bool *keep)
{
    for (int v = 0, kept = 0; v < character->mesh.vertex_count; v++)
        if (keep[v])
            character->bindings[kept++] = character->bindings[v];
    pc_mesh_keep_vertices(&character->mesh, keep);
}

/* Collapses edges, but not across the UVs' seams, and orders the triangles for a GPU's cache. */
static void lighten(struct pc_avatar *character)
{
    struct pc_mesh *mesh = &character->mesh;
    struct pc_uv_split corners = pc_split_at_seams(mesh);
    pc_vec3 *places = PC_NEW(pc_vec3, corners.count);
    for (int i = 0; i < corners.count; i++)
        places[i] = mesh->positions[corners.sources[i]];
    unsigned *indices = (unsigned *)corners.triangles;
    size_t count = 3 * (size_t)mesh->triangle_count;
    if (mesh->triangle_count > MOST_TRIANGLES)
        count = meshopt_simplify(indices, indices, count, &places->x, (size_t)corners.count,
                                 sizeof *places, 3 * (size_t)MOST_TRIANGLES, 1, 0, NULL);
    meshopt_optimizeVertexCache(indices, indices, count, (size_t)corners.count);

    bool *is_used = PC_NEW(bool, mesh->vertex_count);
    mesh->triangle_count = (int)(count / 3);
    for (size_t i = 0; i < count; i++) {
        int v = mesh->triangles[i / 3].corner[i % 3] = corners.sources[indices[i]];
        is_used[v] = true;
        if (mesh->has_uvs)
            mesh->uvs[i] = corners.uvs[indices[i]];
    }
    keep_vertices(character, is_used);
    PC_FREE(places, is_used);
    pc_uv_split_free(&corners);
}

/* The actor's own vertices, each bound to that actor alone. */
static void cut_out(struct pc_avatar *character, const struct pc_skin *skin)
{
    const struct pc_joint *joints = skin->body.joints;
    int count = skin->template.vertex_count;
    bool *is_own = PC_NEW(bool, count);
    pc_mesh_copy(&character->mesh, &skin->template);
    character->mesh.has_normals = character->mesh.has_polygons = false;
    character->bindings = PC_NEW(struct pc_binding, count);
    for (int v = 0; v < count; v++) {
        const struct pc_binding *given = &skin->bindings[v];
        is_own[v] = joints[given->joints[0]].root == character->root;
        for (int i = 0; is_own[v] && i < PC_SKIN_JOINTS; i++)
            if (joints[given->joints[i]].root == character->root)
                pc_binding_insert(&character->bindings[v], given->joints[i], given->weights[i]);
        if (is_own[v])
            pc_binding_normalise(&character->bindings[v]);
    }
    keep_vertices(character, is_own);
    free(is_own);
}

/* By dual quaternions, so that shoulders and knees keep their volume. */
static void repose(struct pc_avatar *character, const struct pc_skeleton *body,
                   const pc_vec3 *given)
{
    struct pc_kinematics start = {0};
    struct pc_bone_transform *moves = PC_NEW(struct pc_bone_transform, body->joint_count);
    pc_forward_kinematics(&start, body, body->start);
    pc_skinning_transforms(start.bones, character->humanoid.t_pose, body->joint_count, moves);
    for (int v = 0; v < character->mesh.vertex_count; v++) {
        struct pc_bone_transform move = pc_blend_transforms(&character->bindings[v], moves);
        character->mesh.positions[v] = pc_bone_transform_point(&move, given[v]);
    }
    pc_kinematics_free(&start);
    free(moves);
}

/* The tracked forearm cannot roll, so a template's hand has the actor's usual roll in it. This is
 * that angle about x, from the principal axis of the hand's normals; 0 if it has no flat side. */
static float hand_roll(const struct pc_avatar *character, const struct pc_skeleton *body, int wrist)
{
    const struct pc_mesh *mesh = &character->mesh;
    float cosine = 0, sine = 0, total = 0; /* of twice the angle, by area */
    for (int t = 0; t < mesh->triangle_count; t++) {
        pc_vec3 n = pc_triangle_normal(mesh->positions, mesh->triangles[t]);
        int joint = character->bindings[mesh->triangles[t].corner[0]].joints[0];
        if (pc_length(n) > 0 && pc_in_subtree(body, joint, wrist)) {
            cosine += (n.y * n.y - n.z * n.z) / pc_length(n);
            sine += 2 * n.y * n.z / pc_length(n);
            total += (n.y * n.y + n.z * n.z) / pc_length(n);
        }
    }
    float roll = hypotf(cosine, sine) > LEAST_FLATNESS * total ? atan2f(sine, cosine) / 2 : 0;
    return roll < -MOST_SUPINATION ? roll + (float)M_PI : roll;
}

static void take_t_pose(struct pc_avatar *character, const struct pc_skeleton *body)
{
    struct pc_mesh *mesh = &character->mesh;
    pc_vec3 *given = PC_NEW(pc_vec3, mesh->vertex_count);
    PC_COPY(given, mesh->positions, mesh->vertex_count);
    repose(character, body, given);
    for (int hand = PC_ARMS + PC_PALM; hand < PC_LEGS; hand += PC_ARM_BONES) {
        int wrist = character->humanoid.sources[hand];
        pc_humanoid_roll(&character->humanoid, body, wrist, -hand_roll(character, body, wrist));
    }
    repose(character, body, given);
    free(given);
    float height = -pc_box_of(mesh->positions, mesh->vertex_count).low.y;
    pc_humanoid_raise(&character->humanoid, body, height);
    for (int v = 0; v < mesh->vertex_count; v++) {
        mesh->positions[v].y += height;
        character->bindings[v] = pc_humanoid_bind(&character->humanoid, body,
                                                  &character->bindings[v], mesh->positions[v]);
    }
}

bool pc_cast_bind(struct pc_cast *cast, const struct pc_skin *skin, struct pc_error *err)
{
    for (int i = 0; i < cast->count; i++) {
        struct pc_avatar *character = &cast->characters[i];
        cut_out(character, skin);
        if (!character->mesh.triangle_count)
            return pc_fail(err, "no triangle is bound to the actor of '%s'",
                           skin->body.joints[character->root].name);
        lighten(character);
        take_t_pose(character, &skin->body);
    }
    return true;
}

void pc_avatar_lowest(const struct pc_avatar *character, const struct pc_bone *bones,
                      pc_vec3 lowest[3])
{
    const pc_vec3 *points = character->mesh.positions;
    struct pc_bone_transform transforms[PC_HUMANOID_BONES];
    pc_humanoid_transforms(&character->humanoid, bones, transforms);
    for (int part = 0; part < 3; part++)
        lowest[part] = (pc_vec3){0, INFINITY, 0};
    for (int v = 0; v < character->mesh.vertex_count; v++) {
        const struct pc_binding *binding = &character->bindings[v];
        float height = 0;
        for (int i = 0; i < PC_SKIN_JOINTS; i++) {
            const struct pc_bone_transform *bone = &transforms[binding->joints[i]];
            height +=
                binding->weights[i] * (pc_dot(bone->rotation.y, points[v]) + bone->translation.y);
        }
        int in_legs = binding->joints[0] - PC_LEGS;
        int part = in_legs >= 0 && in_legs % PC_LEG_BONES >= PC_ANKLE ? in_legs / PC_LEG_BONES : 2;
        if (height < lowest[part].y)
            lowest[part] = pc_skin_point(binding, transforms, points[v]);
    }
}
