/* With d a vertex's offset, s(pose) its skinned place and v = s + d its position,
 *
 *     E = - sum of the probes' readings at v                    E_surf and E_cont
 *         + 1/2 sum of skin_weight |d|^2                        E_skin
 *         + 1/2 sum of bending |L (v - reference)|^2            E_smooth
 *         + the pose's prior,
 *
 * where (L u)_i is the sum over i's neighbours j of u_i - u_j. L is symmetric, so E_smooth has the
 * gradient L bending L (v - reference). The paper's unknowns are v and the pose; d and the pose say
 * the same, but let a step in the pose take the vertices along. All terms but E_skin are functions
 * of v, with some gradient g. Each joint gathers from them a force, the sum of w g over its
 * skinning weights w, and likewise a torque, and the DOFs above it do work against those.
 *
 * Weights are integrals over the surface, in units of the body's size, so they suit any mesh. */
#include "methods/surface/paper_energy.h"

#include "base/memory.h"
#include "mesh/topology.h"

/* The usual weights, beside Surface Gaussians that gain about 1/4 for a unit of area that matches.
 * Cloth gives that up for an offset of 0.2 of the body's size, and a rigid part for 0.007. */
static const float cloth_weight = 10, rigid_weight = 10000, bending = 3.3e-5F;
static const float limit_weight = 0.1F, stage_one_weight = 0.001F;

/* Of the mean: a sliver's vertex must not be stiff as a rod. */
static const float least_area = 0.1F;

static void weigh_vertices(struct pc_paper_energy *energy,
                           const struct pc_paper_surface_params *params)
{
    const struct pc_mesh *template = &energy->skin->template;
    float size = energy->prior.size;
    float mean =
        pc_maxf(pc_mesh_area(template), 1e-6F * size * size) / (float)template->vertex_count;
    pc_mesh_vertex_areas(template, energy->areas);
    for (int v = 0; v < template->vertex_count; v++) {
        float area = energy->areas[v] = pc_maxf(energy->areas[v], least_area * mean);
        float skin_weight =
            cloth_weight * powf(rigid_weight / cloth_weight, energy->skin->bindings[v].rigidity);
        energy->skin_weights[v] = params->skin_weight * skin_weight * area / pc_square(size * size);
        energy->bendings[v] = params->smooth_weight * bending / area;
    }
}

void pc_paper_energy_init(struct pc_paper_energy *energy, const struct pc_skin *skin,
                          int view_count, const struct pc_paper_surface_params *params)
{
    int count = skin->template.vertex_count, joint_count = skin->body.joint_count;
    *energy = (struct pc_paper_energy){
        .skin = skin,
        .view_count = view_count,
        .views = PC_NEW(struct pc_paper_surface_view, view_count),
        .prior = {.skeleton = &skin->body,
                  .size = pc_skeleton_size(&skin->body),
                  .limit_weight = limit_weight,
                  .acceleration_weight = stage_one_weight},
        .areas = PC_NEW(float, count),
        .skin_weights = PC_NEW(float, count),
        .bendings = PC_NEW(float, count),
        .reference = PC_NEW(pc_vec3, count),
        .transforms = PC_NEW(struct pc_bone_transform, joint_count),
        .changes = PC_NEW(pc_vec3, count),
        .bends = PC_NEW(pc_vec3, count),
        .forces = PC_NEW(pc_vec3, joint_count),
        .torques = PC_NEW(pc_vec3, joint_count),
    };
    pc_mesh_copy(&energy->mesh, &skin->template);
    pc_mesh_neighbours(&skin->template, &energy->neighbours);
    pc_forward_kinematics(&energy->start, &skin->body, skin->body.start);
    weigh_vertices(energy, params);
}

void pc_paper_energy_free(struct pc_paper_energy *energy)
{
    for (int c = 0; c < energy->view_count; c++)
        pc_paper_surface_view_free(&energy->views[c]);
    pc_csr_free(&energy->neighbours);
    pc_mesh_free(&energy->mesh);
    pc_kinematics_free(&energy->kinematics);
    pc_kinematics_free(&energy->start);
    PC_FREE(energy->views, energy->areas, energy->skin_weights, energy->bendings, energy->reference,
            energy->transforms, energy->changes, energy->bends, energy->forces, energy->torques);
}

void pc_paper_energy_place(struct pc_paper_energy *energy, const float *unknowns)
{
    const struct pc_skeleton *body = &energy->skin->body;
    const pc_vec3 *offsets = (const pc_vec3 *)unknowns;
    pc_forward_kinematics(&energy->kinematics, body, unknowns + pc_paper_pose_at(energy));
    pc_skinning_transforms(energy->start.bones, energy->kinematics.bones, body->joint_count,
                           energy->transforms);
    pc_skin_vertices(energy->skin, energy->transforms, energy->mesh.positions);
    for (int v = 0; v < energy->mesh.vertex_count; v++)
        energy->mesh.positions[v] = pc_add(energy->mesh.positions[v], offsets[v]);
}

/* Sets the gradient by the vertices. */
static double gaussian_terms(struct pc_paper_energy *energy, pc_vec3 *gradient)
{
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < energy->view_count; c++)
        pc_point_gaussians_evaluate(&energy->views[c].probes, energy->mesh.positions);
    double total = 0;
    PC_ZERO(gradient, energy->mesh.vertex_count);
    for (int c = 0; c < energy->view_count; c++)
        total += pc_point_gaussians_total(&energy->views[c].probes, gradient);
    for (int v = 0; v < energy->mesh.vertex_count; v++)
        gradient[v] = pc_scale(gradient[v], -1);
    return -total;
}

static pc_vec3 laplacian(const struct pc_csr *neighbours, const pc_vec3 *field, int v)
{
    pc_vec3 sum = {0};
    for (int i = neighbours->start[v]; i < neighbours->start[v + 1]; i++)
        sum = pc_add(sum, pc_sub(field[v], field[neighbours->items[i]]));
    return sum;
}

static double smoothness_term(struct pc_paper_energy *energy, pc_vec3 *gradient)
{
    int count = energy->mesh.vertex_count;
    double total = 0;
    for (int v = 0; v < count; v++)
        energy->changes[v] = pc_sub(energy->mesh.positions[v], energy->reference[v]);
    for (int v = 0; v < count; v++) {
        pc_vec3 bend = laplacian(&energy->neighbours, energy->changes, v);
        energy->bends[v] = pc_scale(bend, energy->bendings[v]);
        total += pc_dot(bend, energy->bends[v]) / 2;
    }
    for (int v = 0; v < count; v++)
        gradient[v] = pc_add(gradient[v], laplacian(&energy->neighbours, energy->bends, v));
    return total;
}

static double skinning_term(const struct pc_paper_energy *energy, const pc_vec3 *offsets,
                            pc_vec3 *gradient)
{
    double total = 0;
    for (int v = 0; v < energy->mesh.vertex_count; v++) {
        total += energy->skin_weights[v] * pc_dot(offsets[v], offsets[v]) / 2;
        gradient[v] = pc_add_scaled(gradient[v], offsets[v], energy->skin_weights[v]);
    }
    return total;
}

/* A joint's torque is about the joint itself. */
static void sum_forces(struct pc_paper_energy *energy, const pc_vec3 *by_vertices)
{
    const struct pc_skin *skin = energy->skin;
    PC_ZERO(energy->forces, skin->body.joint_count);
    PC_ZERO(energy->torques, skin->body.joint_count);
    for (int v = 0; v < skin->template.vertex_count; v++) {
        const struct pc_binding *binding = &skin->bindings[v];
        for (int i = 0; i < PC_SKIN_JOINTS && binding->weights[i] > 0; i++) {
            int j = binding->joints[i];
            pc_vec3 force = pc_scale(by_vertices[v], binding->weights[i]);
            pc_vec3 arm =
                pc_sub(pc_bone_transform_point(&energy->transforms[j], skin->template.positions[v]),
                       energy->kinematics.bones[j].position);
            energy->forces[j] = pc_add(energy->forces[j], force);
            energy->torques[j] = pc_add(energy->torques[j], pc_cross(arm, force));
        }
    }
}

/* Sets the gradient by the pose. */
static void pose_gradient(struct pc_paper_energy *energy, const pc_vec3 *by_vertices,
                          float *by_pose)
{
    const struct pc_skeleton *body = &energy->skin->body;
    const struct pc_bone *bones = energy->kinematics.bones;
    pc_vec3 *forces = energy->forces, *torques = energy->torques;
    sum_forces(energy, by_vertices);
    for (int j = body->joint_count - 1; j >= 0; j--) {
        int parent = body->joints[j].parent;
        if (parent < 0)
            continue;
        pc_vec3 arm = pc_sub(bones[j].position, bones[parent].position);
        forces[parent] = pc_add(forces[parent], forces[j]);
        torques[parent] = pc_add(torques[parent], pc_add(torques[j], pc_cross(arm, forces[j])));
    }
    for (int f = 0; f < body->dof_count; f++)
        by_pose[f] = pc_dot(energy->kinematics.velocities[f],
                            (body->dofs[f].is_prismatic ? forces : torques)[body->dofs[f].joint]);
}

double pc_paper_energy_evaluate(void *context, const float *unknowns, float *gradient)
{
    struct pc_paper_energy *energy = context;
    ptrdiff_t pose_at = pc_paper_pose_at(energy);
    pc_vec3 *by_vertices = (pc_vec3 *)gradient;
    pc_paper_energy_place(energy, unknowns);
    double total = gaussian_terms(energy, by_vertices);
    total += smoothness_term(energy, by_vertices);
    pose_gradient(energy, by_vertices, gradient + pose_at);
    total += skinning_term(energy, (const pc_vec3 *)unknowns, by_vertices);
    return total + pc_prior_energy(&energy->prior, unknowns + pose_at, gradient + pose_at, NULL);
}

/* Row v of L has v's number of neighbours at v, and -1 at each of them. */
void pc_paper_energy_hessian(const struct pc_paper_energy *energy, struct pc_sparse *matrix)
{
    for (int v = 0; v < energy->mesh.vertex_count; v++) {
        const int *ring = &energy->neighbours.items[energy->neighbours.start[v]];
        int count = pc_csr_row_size(&energy->neighbours, v);
        double weight = energy->bendings[v];
        pc_sparse_add(matrix, v, v, energy->skin_weights[v] + weight * count * count);
        for (int i = 0; i < count; i++) {
            pc_sparse_add(matrix, v, ring[i], -weight * count);
            for (int j = 0; j <= i; j++)
                pc_sparse_add(matrix, ring[i], ring[j], weight);
        }
    }
}
