#include "methods/surface/skinned_graph.h"

#include "base/memory.h"
#include "skeleton/prior.h"

static const float PATCH_RADIUS = 0.035F; /* in the body's size */

/* The mean of its vertices' bindings, cut down to the strongest joints. */
static struct pc_binding bind_patch(const struct pc_skinned_graph *graph, int k, float *weights)
{
    struct pc_binding binding = {0};
    int joint_count = graph->skin->body.joint_count;
    float total = 0, kept = 0;
    PC_ZERO(weights, joint_count);
    const struct pc_influences *influences = &graph->patch_influences;
    for (int i = influences->vertices.start[k]; i < influences->vertices.start[k + 1]; i++) {
        const struct pc_binding *own = &graph->skin->bindings[influences->vertices.items[i]];
        float share = influences->shares[i];
        for (int j = 0; j < PC_SKIN_JOINTS; j++)
            weights[own->joints[j]] += share * own->weights[j];
        binding.rigidity += share * own->rigidity;
        total += share;
    }
    binding.rigidity /= total;
    for (int i = 0; i < PC_SKIN_JOINTS; i++) {
        int *best = &binding.joints[i];
        for (int j = 1; j < joint_count; j++)
            *best = weights[j] > weights[*best] ? j : *best;
        kept += binding.weights[i] = weights[*best];
        weights[*best] = 0;
    }
    for (int i = 0; i < PC_SKIN_JOINTS; i++)
        binding.weights[i] /= kept;
    return binding;
}

static void cut_patches(struct pc_skinned_graph *graph)
{
    struct pc_mesh mesh = {0};
    pc_mesh_copy(&mesh, &graph->skin->template);
    pc_mesh_update_normals(&mesh);
    pc_mesh_vertex_areas(&mesh, graph->areas);
    float radius = pc_maxf(PATCH_RADIUS * graph->size, 2 * pc_mesh_mean_edge(&mesh));
    pc_make_patches(&graph->patches, &mesh, graph->areas, radius);
    const float least_influence = 0.1F;
    int places = 0, *vertex_of_place = NULL;
    for (int v = 0; v < mesh.vertex_count; v++) {
        pc_patch_blend_add(&graph->blend, &graph->patches, graph->patches.patch_of_vertex[v],
                           mesh.positions[v], least_influence);
        PC_RESERVE(vertex_of_place, graph->blend.patches.start[v + 1]);
        while (places < graph->blend.patches.start[v + 1])
            vertex_of_place[places++] = v;
    }
    pc_influences_init(&graph->patch_influences, graph->patches.count, graph->blend.patches.items,
                       vertex_of_place, graph->blend.weights, places);
    free(vertex_of_place);
    pc_mesh_free(&mesh);
}

/* A vertex's data terms act on its strongest joint, as far as it is coupled to the bones. */
static void find_bone_influences(struct pc_skinned_graph *graph)
{
    int count = graph->skin->template.vertex_count;
    int *joints = PC_NEW(int, count), *vertices = PC_NEW(int, count);
    float *shares = PC_NEW(float, count);
    for (int v = 0; v < count; v++) {
        const struct pc_binding *binding = &graph->skin->bindings[v];
        vertices[v] = v;
        shares[v] = pc_square(pc_bone_coupling(binding));
        joints[v] = shares[v] > 0 ? binding->joints[0] : -1;
    }
    pc_influences_init(&graph->bone_influences, graph->skin->body.joint_count, joints, vertices,
                       shares, count);
    PC_FREE(joints, vertices, shares);
}

void pc_skinned_graph_skin(struct pc_skinned_graph *graph)
{
    const struct pc_skeleton *body = &graph->skin->body;
    pc_forward_kinematics(&graph->kinematics, body, graph->pose);
    pc_skinning_transforms(graph->start.bones, graph->kinematics.bones, body->joint_count,
                           graph->transforms);
    for (int k = 0; k < graph->patches.count; k++) {
        struct pc_bone_transform blend =
            pc_blend_transforms(&graph->bindings[k], graph->transforms);
        graph->skinned[k] = (struct pc_patch_pose){
            blend.rotation, pc_bone_transform_point(&blend, graph->patches.items[k].centre)};
    }
}

bool pc_skinned_graph_init(struct pc_skinned_graph *graph, const struct pc_skin *skin,
                           struct pc_error *err)
{
    const struct pc_skeleton *body = &skin->body;
    int vertex_count = skin->template.vertex_count;
    *graph = (struct pc_skinned_graph){.skin = skin,
                                       .size = pc_skeleton_size(body),
                                       .shape = PC_NEW(pc_vec3, vertex_count),
                                       .areas = PC_NEW(float, pc_padded(vertex_count)),
                                       .pose = PC_NEW(float, body->dof_count),
                                       .given_pose = PC_NEW(float, body->dof_count),

                                       .transforms =
                                           PC_NEW(struct pc_bone_transform, body->joint_count)};
    PC_COPY(graph->shape, skin->template.positions, vertex_count);
    PC_COPY(graph->pose, body->start, body->dof_count);
    pc_forward_kinematics(&graph->start, body, body->start);
    cut_patches(graph);
    find_bone_influences(graph);

    int count = graph->patches.count;
    graph->bindings = PC_NEW(struct pc_binding, count);
    float *weights = PC_NEW(float, body->joint_count);
    for (int k = 0; k < count; k++)
        graph->bindings[k] = bind_patch(graph, k, weights);
    free(weights);
    graph->poses = PC_NEW(struct pc_patch_pose, 5 * count);
    graph->last = graph->poses + count;
    graph->predicted = graph->last + count;
    graph->skinned = graph->predicted + count;
    graph->skinned_before = graph->skinned + count;
    for (int k = 0; k < count; k++)
        graph->poses[k] = graph->last[k] =
            (struct pc_patch_pose){PC_IDENTITY, graph->patches.items[k].centre};
    return pc_patch_solver_init(&graph->solver, &graph->patches, false, err);
}

void pc_skinned_graph_free(struct pc_skinned_graph *graph)
{
    pc_patches_free(&graph->patches);
    pc_patch_blend_free(&graph->blend);
    pc_kinematics_free(&graph->start);
    pc_kinematics_free(&graph->kinematics);
    pc_normal_equations_free(&graph->equations);
    pc_patch_solver_free(&graph->solver);
    pc_influences_free(&graph->patch_influences);
    pc_influences_free(&graph->bone_influences);
    PC_FREE(graph->shape, graph->areas, graph->bindings, graph->pose, graph->given_pose,
            graph->poses, graph->transforms);
}

void pc_skinned_graph_add_to_checkpoint(struct pc_skinned_graph *graph,
                                        struct pc_checkpoint *checkpoint)
{
    PC_CHECKPOINT_ADD(checkpoint, graph->pose, graph->skin->body.dof_count);
    PC_CHECKPOINT_ADD(checkpoint, graph->poses, graph->patches.count);
    PC_CHECKPOINT_ADD(checkpoint, graph->last, graph->patches.count);
}

/* Moves a patch by a share of the motion from one pose to another. */
static void apply_motion(struct pc_patch_pose *pose, const struct pc_patch_pose *from,
                         const struct pc_patch_pose *to, float share)
{
    pc_mat3 turn = pc_multiply(to->rotation, pc_transpose(from->rotation));
    pc_vec3 centre = pc_add(to->centre, pc_apply(turn, pc_sub(pose->centre, from->centre)));
    pose->centre = pc_lerp(pose->centre, centre, share);
    if (share < 1)
        turn = pc_rotation(pc_scale(pc_rodrigues(turn), share));
    pose->rotation = pc_orthonormal(pc_multiply(turn, pose->rotation));
}

void pc_skinned_graph_follow_bones(struct pc_skinned_graph *graph)
{
    PC_COPY(graph->skinned_before, graph->skinned, graph->patches.count);
    pc_skinned_graph_skin(graph);
    for (int k = 0; k < graph->patches.count; k++)
        apply_motion(&graph->poses[k], &graph->skinned_before[k], &graph->skinned[k],
                     pc_bone_coupling(&graph->bindings[k]));
}

void pc_skinned_graph_predict(struct pc_skinned_graph *graph, const float *pose, float interval)
{
    graph->interval = interval;
    pc_skinned_graph_skin(graph);
    for (int k = 0; k < graph->patches.count; k++) {
        struct pc_patch_pose now = graph->poses[k], *next = &graph->poses[k];
        float share = pc_momentum(interval) * (1 - pc_bone_coupling(&graph->bindings[k]));
        apply_motion(next, &graph->last[k], &now, share);
        graph->last[k] = now;
    }
    PC_COPY(graph->pose, pose, graph->skin->body.dof_count);
    PC_COPY(graph->given_pose, pose, graph->skin->body.dof_count);
    pc_skinned_graph_follow_bones(graph);
    PC_COPY(graph->predicted, graph->poses, graph->patches.count);
}

void pc_skinned_graph_restart(struct pc_skinned_graph *graph, const float *pose,
                              const pc_vec3 *positions)
{
    pc_skinned_graph_set_pose(graph, pose);
    if (positions)
        pc_patch_blend_fit(&graph->blend, &graph->patches, graph->shape, positions, graph->poses);
    else
        PC_COPY(graph->poses, graph->skinned, graph->patches.count);
    PC_COPY(graph->last, graph->poses, graph->patches.count);
}

void pc_skinned_graph_restart_actor(struct pc_skinned_graph *graph, int root)
{
    for (int k = 0; k < graph->patches.count; k++)
        if (graph->skin->body.joints[graph->bindings[k].joints[0]].root == root)
            graph->poses[k] = graph->last[k] = graph->predicted[k] = graph->skinned[k];
}

void pc_skinned_graph_set_pose(struct pc_skinned_graph *graph, const float *pose)
{
    PC_COPY(graph->pose, pose, graph->skin->body.dof_count);
    pc_skinned_graph_skin(graph);
}

void pc_skinned_graph_place(const struct pc_skinned_graph *graph, pc_vec3 *positions)
{
    pc_patch_blend_positions(&graph->blend, &graph->patches, graph->poses, graph->shape, positions);
}
