#include "methods/surface/skinned_graph.h"

#include "base/memory.h"

static const float PATCH_RADIUS = 0.035F; /* in the body's size */
static const float MOMENTUM = 0.7F; /* the share of its last motion that a loose patch keeps */

/* The mean of its vertices' bindings, cut down to the strongest joints. */
static struct pc_binding bind_patch(const struct pc_skinned_graph *drape, int k, float *weights)
{
    struct pc_binding binding = {0};
    int joint_count = drape->skin->body.joint_count;
    float total = 0, kept = 0;
    PC_ZERO(weights, joint_count);
    const struct pc_grips *grips = &drape->patch_grips;
    for (int i = grips->vertices.start[k]; i < grips->vertices.start[k + 1]; i++) {
        const struct pc_binding *own = &drape->skin->bindings[grips->vertices.items[i]];
        float share = grips->shares[i];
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

static void cut_patches(struct pc_skinned_graph *drape)
{
    struct pc_mesh mesh = {0};
    pc_mesh_copy(&mesh, &drape->skin->template);
    pc_mesh_update_normals(&mesh);
    pc_mesh_vertex_areas(&mesh, drape->areas);
    float radius = pc_maxf(PATCH_RADIUS * drape->size, 2 * pc_mesh_mean_edge(&mesh));
    pc_make_patches(&drape->patches, &mesh, drape->areas, radius);
    const float least_influence = 0.1F;
    int places = 0, *vertex_of_place = NULL;
    for (int v = 0; v < mesh.vertex_count; v++) {
        pc_patch_blend_add(&drape->blend, &drape->patches, drape->patches.patch_of_vertex[v],
                           mesh.positions[v], least_influence);
        PC_RESERVE(vertex_of_place, drape->blend.patches.start[v + 1]);
        while (places < drape->blend.patches.start[v + 1])
            vertex_of_place[places++] = v;
    }
    pc_grips_init(&drape->patch_grips, drape->patches.count, drape->blend.patches.items,
                  vertex_of_place, drape->blend.weights, places);
    free(vertex_of_place);
    pc_mesh_free(&mesh);
}

/* A vertex pulls on its strongest joint, as far as it clings. */
static void grip_bones(struct pc_skinned_graph *drape)
{
    int count = drape->skin->template.vertex_count;
    int *joints = PC_NEW(int, count), *vertices = PC_NEW(int, count);
    float *shares = PC_NEW(float, count);
    for (int v = 0; v < count; v++) {
        const struct pc_binding *binding = &drape->skin->bindings[v];
        vertices[v] = v;
        shares[v] = pc_square(pc_cling(binding));
        joints[v] = shares[v] > 0 ? binding->joints[0] : -1;
    }
    pc_grips_init(&drape->bone_grips, drape->skin->body.joint_count, joints, vertices, shares,
                  count);
    PC_FREE(joints, vertices, shares);
}

void pc_skinned_graph_skin(struct pc_skinned_graph *drape)
{
    const struct pc_skeleton *body = &drape->skin->body;
    pc_forward_kinematics(&drape->kinematics, body, drape->pose);
    pc_skinning_transforms(drape->start.bones, drape->kinematics.bones, body->joint_count,
                           drape->transforms);
    for (int k = 0; k < drape->patches.count; k++) {
        const struct pc_binding *binding = &drape->bindings[k];
        pc_mat3 first = drape->transforms[binding->joints[0]].rotation;
        pc_vec3 turn = {0};
        for (int i = 1; i < PC_SKIN_JOINTS && binding->weights[i] > 0; i++) {
            pc_mat3 other = drape->transforms[binding->joints[i]].rotation;
            turn = pc_add_scaled(turn, pc_rodrigues(pc_multiply(other, pc_transpose(first))),
                                 binding->weights[i]);
        }
        drape->skinned[k] = (struct pc_patch_pose){
            pc_multiply(pc_rotation(turn), first),
            pc_skin_point(binding, drape->transforms, drape->patches.items[k].centre)};
    }
}

bool pc_skinned_graph_init(struct pc_skinned_graph *drape, const struct pc_skin *skin,
                           struct pc_error *err)
{
    const struct pc_skeleton *body = &skin->body;
    int vertex_count = skin->template.vertex_count;
    *drape = (struct pc_skinned_graph){.skin = skin,
                                       .size = pc_skeleton_size(body),
                                       .shape = PC_NEW(pc_vec3, vertex_count),
                                       .areas = PC_NEW(float, pc_padded(vertex_count)),
                                       .pose = PC_NEW(float, body->dof_count),
                                       .given_pose = PC_NEW(float, body->dof_count),
                                       .curvatures = PC_NEW(float, body->dof_count),
                                       .transforms =
                                           PC_NEW(struct pc_bone_transform, body->joint_count)};
    PC_COPY(drape->shape, skin->template.positions, vertex_count);
    PC_COPY(drape->pose, body->start, body->dof_count);
    pc_forward_kinematics(&drape->start, body, body->start);
    cut_patches(drape);
    grip_bones(drape);

    int count = drape->patches.count;
    drape->bindings = PC_NEW(struct pc_binding, count);
    float *weights = PC_NEW(float, body->joint_count);
    for (int k = 0; k < count; k++)
        drape->bindings[k] = bind_patch(drape, k, weights);
    free(weights);
    drape->poses = PC_NEW(struct pc_patch_pose, 5 * count);
    drape->last = drape->poses + count;
    drape->predicted = drape->last + count;
    drape->skinned = drape->predicted + count;
    drape->skinned_before = drape->skinned + count;
    for (int k = 0; k < count; k++)
        drape->poses[k] = drape->last[k] =
            (struct pc_patch_pose){PC_IDENTITY, drape->patches.items[k].centre};
    return pc_patch_solver_init(&drape->solver, &drape->patches, false, err);
}

void pc_skinned_graph_free(struct pc_skinned_graph *drape)
{
    pc_patches_free(&drape->patches);
    pc_patch_blend_free(&drape->blend);
    pc_kinematics_free(&drape->start);
    pc_kinematics_free(&drape->kinematics);
    pc_normal_equations_free(&drape->equations);
    pc_patch_solver_free(&drape->solver);
    pc_grips_free(&drape->patch_grips);
    pc_grips_free(&drape->bone_grips);
    PC_FREE(drape->shape, drape->areas, drape->bindings, drape->pose, drape->given_pose,
            drape->poses, drape->transforms, drape->curvatures);
}

void pc_skinned_graph_list_state(struct pc_skinned_graph *drape, struct pc_checkpoint *state)
{
    PC_CHECKPOINT_ADD(state, drape->pose, drape->skin->body.dof_count);
    PC_CHECKPOINT_ADD(state, drape->poses, drape->patches.count);
    PC_CHECKPOINT_ADD(state, drape->last, drape->patches.count);
}

/* Moves a patch by a share of the motion from one pose to another. */
static void carry(struct pc_patch_pose *pose, const struct pc_patch_pose *from,
                  const struct pc_patch_pose *to, float share)
{
    pc_mat3 turn = pc_multiply(to->rotation, pc_transpose(from->rotation));
    pc_vec3 centre = pc_add(to->centre, pc_apply(turn, pc_sub(pose->centre, from->centre)));
    pose->centre = pc_lerp(pose->centre, centre, share);
    if (share < 1)
        turn = pc_rotation(pc_scale(pc_rodrigues(turn), share));
    pose->rotation = pc_orthonormal(pc_multiply(turn, pose->rotation));
}

void pc_skinned_graph_carry(struct pc_skinned_graph *drape)
{
    PC_COPY(drape->skinned_before, drape->skinned, drape->patches.count);
    pc_skinned_graph_skin(drape);
    for (int k = 0; k < drape->patches.count; k++)
        carry(&drape->poses[k], &drape->skinned_before[k], &drape->skinned[k],
              pc_cling(&drape->bindings[k]));
}

void pc_skinned_graph_predict(struct pc_skinned_graph *drape, const float *pose)
{
    pc_skinned_graph_skin(drape);
    for (int k = 0; k < drape->patches.count; k++) {
        struct pc_patch_pose now = drape->poses[k], *next = &drape->poses[k];
        float share = MOMENTUM * (1 - pc_cling(&drape->bindings[k]));
        carry(next, &drape->last[k], &now, share);
        drape->last[k] = now;
    }
    PC_COPY(drape->pose, pose, drape->skin->body.dof_count);
    PC_COPY(drape->given_pose, pose, drape->skin->body.dof_count);
    pc_skinned_graph_carry(drape);
    PC_COPY(drape->predicted, drape->poses, drape->patches.count);
}

void pc_skinned_graph_restart(struct pc_skinned_graph *drape, const float *pose,
                              const pc_vec3 *positions)
{
    pc_skinned_graph_set_pose(drape, pose);
    if (positions)
        pc_patch_blend_fit(&drape->blend, &drape->patches, drape->shape, positions, drape->poses);
    else
        PC_COPY(drape->poses, drape->skinned, drape->patches.count);
    PC_COPY(drape->last, drape->poses, drape->patches.count);
}

void pc_skinned_graph_set_pose(struct pc_skinned_graph *drape, const float *pose)
{
    PC_COPY(drape->pose, pose, drape->skin->body.dof_count);
    pc_skinned_graph_skin(drape);
}

void pc_skinned_graph_place(const struct pc_skinned_graph *drape, pc_vec3 *positions)
{
#pragma omp parallel for
    for (int v = 0; v < drape->skin->template.vertex_count; v++)
        positions[v] = pc_patch_blend_position(&drape->blend, v, &drape->patches, drape->poses,
                                               drape->shape[v]);
}
