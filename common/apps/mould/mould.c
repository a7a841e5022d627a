#include "apps/mould/mould.h"

#include "base/memory.h"
#include "methods/remesh/template.h"
#include "methods/rig/bone_heat.h"
#include "methods/rig/contact.h"
#include "methods/rig/directions.h"
#include "methods/rig/generate.h"
#include "methods/rig/human.h"
#include "methods/rig/outline_fit.h"

/* Of the body's size. A human's head and hands have shorter edges, and so the rest needs fewer. */
static const float SHORTEST_HUMAN_EDGE = 0.0105F;

static void gather_present(const struct pc_skeleton *body, int except, struct pc_skeleton *present)
{
    for (int root = 0; root < body->joint_count; root++)
        if (body->joints[root].parent < 0 && !body->joints[root].is_absent && root != except)
            pc_append_actor(present, body, root, "");
}

bool pc_mould_check_hull(const struct pc_skeleton *body, const struct pc_mesh *hull,
                         struct pc_error *err)
{
    struct pc_skeleton present = {0};
    gather_present(body, -1, &present);
    if (present.joint_count)
        pc_check_hull(&present, hull, err);
    pc_skeleton_free(&present);
    return !pc_failed(err);
}

static bool mould_spheres(const struct pc_skeleton *body, const struct pc_cameras *cameras,
                          const struct pc_mould_params *params, struct pc_mesh *template,
                          struct pc_error *err)
{
    struct pc_skin rough = {0};
    struct pc_mesh even = {0};
    if (params->hull)
        pc_template_from_hull(body, params->hull, params->is_rough, cameras, params->edge,
                              &rough.template);
    else
        pc_template_from_spheres(body, params->edge, &rough);
    if (pc_make_template(&rough.template, &(struct pc_template_params){.edge = params->edge}, &even,
                         err)) {
        pc_mesh_copy(&rough.template, &even);
        if (params->hull || pc_template_to_start_pose(&rough, body, err))
            pc_mesh_append(template, &rough.template);
    }
    pc_mesh_free(&even);
    pc_skin_free(&rough);
    return !pc_failed(err);
}

static float human_size_at(const void *human, pc_vec3 point)
{
    return pc_human_edge_share(human, point);
}

/* Meshes the human with its limbs apart, and binds the mesh there. */
static bool mesh_human(struct pc_human *human, float edge, struct pc_skin *skin,
                       struct pc_error *err)
{
    struct pc_template_params params = {.edge = edge, .size_at = human_size_at, .context = human};
    struct pc_mesh fine = {0};
    pc_skeleton_copy(&skin->body, human->body);
    pc_human_open_pose(human, skin->body.start);
    pc_human_pose(human, skin->body.start);
    pc_human_surface(human, &fine);
    if (pc_make_template(&fine, &params, &skin->template, err)) {
        pc_human_project(human, &skin->template);
        pc_round_creases(&skin->template);
        pc_bind_skin(skin, PC_METHOD_DEFAULT, err);
    }
    pc_mesh_free(&fine);
    return !pc_failed(err);
}

/* Fits the mesh to the outlines in the pose that they show. It is then bound again with its limbs
 * apart, as clothes change the weights. */
static bool dress_human(const struct pc_human *human, const struct pc_human_vertex *vertices,
                        const float *seen, const struct pc_outlines *outlines, bool is_rough,
                        struct pc_skin *skin, struct pc_error *err)
{
    float *open = PC_NEW(float, skin->body.dof_count);
    PC_COPY(open, skin->body.start, skin->body.dof_count);
    pc_repose_skin(skin, seen);
    if (pc_fit_outlines(&skin->template, vertices, human->scale, outlines, is_rough, err)) {
        struct pc_skin opened = {.bindings = skin->bindings};
        pc_skeleton_copy(&opened.body, &skin->body);
        pc_mesh_copy(&opened.template, &skin->template);
        pc_repose_skin(&opened, open);
        opened.bindings = NULL;
        if (pc_bind_skin(&opened, PC_METHOD_DEFAULT, err))
            PC_COPY(skin->bindings, opened.bindings, skin->template.vertex_count);
        pc_skin_free(&opened);
    }
    free(open);
    return !pc_failed(err);
}

/* Fills a skin that starts zeroed. `outlines` may be NULL. */
static bool mould_human(const struct pc_skeleton *actor, const struct pc_outlines *outlines,
                        const struct pc_mould_params *params, struct pc_skin *skin,
                        struct pc_error *err)
{
    struct pc_human human;
    float *pose = PC_NEW(float, actor->dof_count), rolls[2] = {0};
    PC_COPY(pose, actor->start, actor->dof_count);
    if (params->tracks)
        pc_read_directions(params->tracks, params->frame, actor, pose, rolls, err);
    pc_human_init(&human, actor, rolls);
    if (outlines) {
        pc_human_pose(&human, pose);
        pc_human_find_fists(&human, outlines);
        pc_find_skirt(&human.skirt, actor, human.scale, outlines);
    }
    if (!pc_failed(err) && mesh_human(&human, params->edge, skin, err)) {
        struct pc_human_vertex *vertices = pc_human_vertices(&human, &skin->template);
        struct pc_mesh open = {0};
        pc_mesh_copy(&open, &skin->template);
        if (outlines)
            dress_human(&human, vertices, pose, outlines, params->is_rough, skin, err);
        PC_COPY(pose, actor->start, actor->dof_count);
        pc_free_arms(&human, pose);
        pc_repose_skin(skin, pose);
        pc_resolve_contacts(&human, vertices, &open, &skin->template);
        pc_mesh_free(&open);
        free(vertices);
    }
    free(pose);
    return !pc_failed(err);
}

/* Adds the piece of the actor at `root`, whose bindings count that actor's joints alone. */
static void append_piece(struct pc_skin *skin, int root, const struct pc_skin *piece)
{
    int first = skin->template.vertex_count, *joints = PC_NEW(int, skin->body.joint_count);
    for (int j = root, own = 0; j < skin->body.joint_count; j++)
        if (skin->body.joints[j].root == root)
            joints[own++] = j;
    pc_mesh_append(&skin->template, &piece->template);
    PC_RESERVE(skin->bindings, skin->template.vertex_count);
    for (int v = 0; v < piece->template.vertex_count; v++) {
        struct pc_binding binding = piece->bindings[v];
        for (int i = 0; i < PC_SKIN_JOINTS && binding.weights[i] > 0; i++)
            binding.joints[i] = joints[binding.joints[i]];
        skin->bindings[first + v] = binding;
    }
    free(joints);
}

/* The hull has nothing of an absent actor, who may also wait where another stands. */
bool pc_mould(struct pc_skin *skin, const struct pc_cameras *cameras,
              const struct pc_mould_params *params, struct pc_error *err)
{
    const struct pc_skeleton *body = &skin->body;
    bool is_human = !params->uses_spheres && pc_is_human(body);
    struct pc_mould_params seen = *params;
    if (!(seen.edge > 0))
        seen.edge = pc_maxf(pc_suitable_template_edge(body, cameras),
                            is_human ? SHORTEST_HUMAN_EDGE * pc_skeleton_size(body) : 0);
    struct pc_mould_params unseen = seen;
    unseen.hull = NULL;

    struct pc_outlines outlines = {0};
    struct pc_skeleton present = {0};
    gather_present(body, -1, &present);
    if (is_human && seen.hull)
        pc_outlines_init(&outlines, seen.hull, cameras, pc_skeleton_size(body));
    if (!is_human && present.joint_count)
        mould_spheres(&present, cameras, &seen, &skin->template, err);
    for (int root = 0; root < body->joint_count && !pc_failed(err); root++) {
        bool is_absent = body->joints[root].is_absent;
        if (body->joints[root].parent >= 0 || !(is_human || is_absent))
            continue;
        struct pc_skeleton actor = {0}, others = {0};
        pc_append_actor(&actor, body, root, "");
        gather_present(body, root, &others);
        pc_outlines_set_obstacles(&outlines, &others);
        struct pc_skin piece = {0};
        if (!is_human)
            mould_spheres(&actor, cameras, &unseen, &skin->template, err);
        else if (mould_human(&actor, seen.hull && !is_absent ? &outlines : NULL, &seen, &piece,
                             err))
            append_piece(skin, root, &piece);
        pc_skin_free(&piece);
        pc_skeleton_free(&actor);
        pc_skeleton_free(&others);
    }
    pc_outlines_free(&outlines);
    pc_skeleton_free(&present);
    return !pc_failed(err);
}
