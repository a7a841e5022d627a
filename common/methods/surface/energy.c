/* With x_k the motion of patch k, and s_k the one that skinning gives it, the energy is the tugs',
 * the limits of the joints, and three sums:
 *
 *     seams       |x_k(p) - x_l(p) - c (s_k(p) - s_l(p))|^2     over neighbours and their points
 *     skinning    tie(rigidity, distance) |x_k - s_k|^2         over patches
 *     inertia     |x_k - its prediction|^2                      over patches
 *
 * c is how far the seam clings: at 1 an elbow bends for nothing, and at 0 a skirt keeps its own
 * shape, whatever the legs do. A tie gives way with distance, so loose cloth stops pulling on the
 * bones.
 *
 * Vertices and pose are coupled only through s. Taking turns between the two would crawl where the
 * ties are firm, so there is a third kind of step, which moves the pose and the patches together.
 */
#include "methods/surface/skinned_graph.h"

#include "base/memory.h"
#include "skeleton/prior.h"

/* Each term is given as the standard deviation of the distance that it allows, in the body's size.
 */
static const float SEAM = 0.013F, INERTIA = 0.04F;
static const float LOOSEST_TIE = 0.1F, FIRMEST_TIE = 0.004F, TIE_YIELDS = 0.015F;

/* Solves the equations, which hold their loads, and changes the pose. */
static void step_skeleton(struct pc_skinned_graph *drape, float damping)
{
    struct pc_normal_equations *equations = &drape->equations;
    const struct pc_pose_prior prior = {.skeleton = &drape->skin->body,
                                        .size = drape->size,
                                        .limit_weight = 3,
                                        .acceleration_weight = 0.02F,
                                        .rest_weight = 0.01F,
                                        .expected = drape->given_pose};
    pc_normal_equations_assemble(equations);
    PC_ZERO(drape->curvatures, equations->size);
    pc_prior_energy(&prior, drape->pose, equations->gradient, drape->curvatures);
    for (int f = 0; f < equations->size; f++)
        equations->matrix[f * equations->size + f] += drape->curvatures[f] + damping;
    if (!pc_normal_equations_factorise(equations))
        return;
    pc_normal_equations_solve(equations, equations->gradient);
    for (int f = 0; f < equations->size; f++)
        drape->pose[f] -= equations->gradient[f];
}

/* A load lists the shift before the turn. */
static void load_bone(struct pc_load *load, const struct pc_wrench *wrench)
{
    const pc_mat3 across = pc_transpose(wrench->mixed);
    const pc_vec3 shifts[] = {wrench->shifts.x, wrench->shifts.y, wrench->shifts.z},
                  mixed[] = {across.x, across.y, across.z},
                  turns[] = {wrench->turns.x, wrench->turns.y, wrench->turns.z};
    for (int i = 0; i < 3; i++) {
        load->gradient[i] += pc_component(wrench->force, i);
        load->gradient[3 + i] += pc_component(wrench->torque, i);
        for (int j = 0; j < 3; j++)
            load->curvature[3 + i][j] += pc_component(mixed[i], j);
        for (int j = 0; j <= i; j++) {
            load->curvature[i][j] += pc_component(shifts[i], j);
            load->curvature[3 + i][3 + j] += pc_component(turns[i], j);
        }
    }
}

void pc_skinned_graph_step_pose(struct pc_skinned_graph *drape, const pc_vec3 *positions,
                                const struct pc_tugs *tugs)
{
    const float damping = 0.1F;
    pc_normal_equations_begin(&drape->equations, &drape->skin->body, &drape->kinematics);
    const struct pc_lever lever = {positions, PC_IDENTITY, drape->equations.origin};
#pragma omp parallel for schedule(dynamic)
    for (int j = 0; j < drape->skin->body.joint_count; j++) {
        struct pc_wrench wrench;
        PC_DISPATCH(pc_grip_kernel)(&drape->bone_grips, j, &lever, tugs, &wrench);
        load_bone(&drape->equations.loads[j], &wrench);
    }
    step_skeleton(drape, damping);
    pc_skinned_graph_carry(drape);
}

static float tie_of(const struct pc_skinned_graph *drape, int k)
{
    float deviation = LOOSEST_TIE * powf(FIRMEST_TIE / LOOSEST_TIE, drape->bindings[k].rigidity);
    float strayed = pc_distance(drape->poses[k].centre, drape->skinned[k].centre);
    return 1 / (pc_square(deviation * drape->size) + pc_square(strayed * deviation / TIE_YIELDS));
}

static void follow_patches(struct pc_skinned_graph *drape)
{
    pc_normal_equations_begin(&drape->equations, &drape->skin->body, &drape->kinematics);
    for (int k = 0; k < drape->patches.count; k++) {
        const struct pc_binding *binding = &drape->bindings[k];
        const struct pc_patch_pose *skinned = &drape->skinned[k], *pose = &drape->poses[k];
        pc_vec3 turn = pc_rotation_residual(skinned, pose),
                gap = pc_sub(pose->centre, skinned->centre);
        float mass = tie_of(drape, k) * drape->patches.items[k].area;
        for (int i = 0; i < PC_SKIN_JOINTS && binding->weights[i] > 0; i++) {
            float weight = mass * binding->weights[i];
            pc_normal_equations_add_point(&drape->equations, binding->joints[i], skinned->centre,
                                          pc_scale(gap, -weight),
                                          pc_mat3_add_scaled((pc_mat3){0}, PC_IDENTITY, weight));
            struct pc_load *load = &drape->equations.loads[binding->joints[i]];
            weight *= pc_patch_gyration(&drape->patches);
            for (int axis = 0; axis < 3; axis++) {
                load->gradient[3 + axis] -= weight * pc_component(turn, axis);
                load->curvature[3 + axis][3 + axis] += weight;
            }
        }
    }
    step_skeleton(drape, 0);
    pc_skinned_graph_skin(drape);
}

/* Each patch takes its share of a vertex's curvature alone, which bounds the energy from above. */
static void add_tugs(struct pc_skinned_graph *drape, const struct pc_tugs *tugs, int k)
{
    const struct pc_lever lever = {drape->shape, drape->poses[k].rotation,
                                   drape->patches.items[k].centre};
    struct pc_wrench w;
    PC_DISPATCH(pc_grip_kernel)(&drape->patch_grips, k, &lever, tugs, &w);
    pc_add_twist(&drape->solver.rhs[k], pc_twist(w.torque, w.force), -1);
    pc_block *block = pc_block_at(&drape->solver.system, k, k);
    pc_mat3 across = pc_transpose(w.mixed);
    const pc_block_vector rows[PC_BLOCK] = {
        pc_twist(w.turns.x, across.x),   pc_twist(w.turns.y, across.y),
        pc_twist(w.turns.z, across.z),   pc_twist(w.mixed.x, w.shifts.x),
        pc_twist(w.mixed.y, w.shifts.y), pc_twist(w.mixed.z, w.shifts.z)};
    for (int r = 0; r < PC_BLOCK; r++)
        for (int column = 0; column < PC_BLOCK_ROW; column++)
            block->at[r][column] += rows[r].at[column];
}

/* The part of a seam's gap that skinning explains is taken out of its force and its torque. */
static void add_seam(struct pc_skinned_graph *drape, int k, int i, float stiffness)
{
    const struct pc_patches *patches = &drape->patches;
    const struct pc_patch_edge *edge = &patches->edges[i];
    int l = patches->neighbours.items[i];
    pc_patch_solver_add_rigidity(&drape->solver, patches, drape->poses, k, l, edge, stiffness);

    const struct pc_patch_pose *own = &drape->skinned[k], *other = &drape->skinned[l];
    pc_mat3 rotation = drape->poses[k].rotation;
    pc_vec3 force = pc_scale(pc_sub(pc_patch_predict(&patches->items[l], other, edge->mean),
                                    pc_patch_predict(&patches->items[k], own, edge->mean)),
                             edge->weight);
    pc_vec3 arm = pc_apply(rotation, pc_sub(edge->mean, patches->items[k].centre));
    pc_mat3 bend = pc_mat3_add_scaled(other->rotation, own->rotation, -1);
    pc_mat3 spread = pc_multiply(bend, pc_multiply(edge->scatter, pc_transpose(rotation)));
    float cling = pc_minf(pc_cling(&drape->bindings[k]), pc_cling(&drape->bindings[l]));
    pc_add_twist(&drape->solver.rhs[k],
                 pc_twist(pc_add(pc_cross(arm, force), pc_summed_cross(spread)), force),
                 -stiffness * cling);
}

void pc_skinned_graph_step_patches(struct pc_skinned_graph *drape, const struct pc_tugs *tugs,
                                   float stiffness)
{
    const struct pc_patches *patches = &drape->patches;
    struct pc_patch_solver *solver = &drape->solver;
    pc_patch_solver_clear(solver);
#pragma omp parallel for schedule(dynamic, 16)
    for (int k = 0; k < patches->count; k++) {
        add_tugs(drape, tugs, k);
        for (int i = patches->neighbours.start[k]; i < patches->neighbours.start[k + 1]; i++)
            add_seam(drape, k, i, stiffness / pc_square(SEAM * drape->size));
        pc_patch_solver_add_anchor(solver, patches, drape->poses, k, &drape->skinned[k],
                                   tie_of(drape, k));
        pc_patch_solver_add_anchor(solver, patches, drape->poses, k, &drape->predicted[k],
                                   1 / pc_square(INERTIA * drape->size));
    }
    pc_patch_solver_step(solver, patches, drape->poses);
    follow_patches(drape);
}
