/* The default surface energy, of the pose q and the rigid motions x_k of the patches, which are
 * blended to give the vertices X_v:
 *
 *     2 E = sum_cameras sum_v p A_v (cos - 1/4) e^2 / (e^2 + s^2)        photometric term
 *         + sum_cameras sum_edges (0.03 H L / var) cauchy(r; 2 steps)    contour term
 *         + stiffness sum_kl sum_y A_y |x_k(y) - x_l(y) - c (s_k(y) - s_l(y))|^2 / (0.013 H)^2
 *                                                                        rigidity
 *         + sum_k A_k cauchy(|x_k - s_k|; 0.015 H) / sigma_k^2           skinning
 *         + sum_k A_k m |x_k - x'_k|^2 / (0.04 H)^2                      inertia
 *         + sum_DOFs (3 l^2 + 0.02 (q - q')^2 + 0.01 (q - q0)^2)         pose prior
 *
 *     H        the body's size, in metres; cauchy(r; a) = a^2 log(1 + r^2 / a^2)
 *     A        areas, in square metres, so that no weight depends on the mesh's density
 *     e        a visible vertex's colour less the appearance model's, with 0.7 of any change in
 *              brightness discounted; s = 20 grey levels; p = 12, or 0.2 for a guessed template
 *     cos      of the angle from its normal to the camera; a vertex counts from 1/4 up
 *     r        a contour edge's point-to-plane distance from its match, in metres; L is its
 *              length, and var the match's variance along its search line (contour_term.h)
 *     y        the points that neighbouring patches k and l share
 *     s_k      the motion that skinning with q gives patch k
 *     c        the two patches' coupling to the bones: at 1 an elbow bends at no cost, and at 0
 *              a skirt keeps its own shape, whatever the legs do, at a fifth of the stiffness
 *     sigma_k  from 0.1 H at rigidity 0 to 0.004 H at 1. The loss lets loose cloth leave the bones.
 *     x'_k     the patch's predicted motion; m is 1 at 25 frames a second (skeleton/prior.h)
 *     q', q0   the pose stage's pose and the start pose; l is how far a DOF is past its limits
 *
 * The solver is Gauss-Newton with IRLS, from coarse to fine (direct.c). Patches and pose are
 * coupled only through s_k. Alternating between the two would crawl where sigma_k is small, so
 * there is a third kind of step, which moves them together. Last, single vertices move by a smooth
 * displacement field on the two data terms. */
#include "methods/surface/skinned_graph.h"

#include "base/memory.h"
#include "skeleton/prior.h"
#include "solve/robust.h"

/* Standard deviations, and the skinning term's Cauchy scale, in the body's size. */
static const float RIGIDITY_SIGMA = 0.013F, INERTIA_SIGMA = 0.04F;
static const float LOOSE_SIGMA = 0.1F, FIRM_SIGMA = 0.004F, SKINNING_SCALE = 0.015F;

/* Of the skin's stiffness. Cloth folds and swings, and a solid skirt that could not would hold the
 * legs back. */
static const float CLOTH_STIFFNESS = 0.2F;

/* Solves the equations, which hold the bones' terms, and changes the pose. */
static void step_skeleton(struct pc_skinned_graph *graph, float damping)
{
    struct pc_normal_equations *equations = &graph->equations;
    const struct pc_pose_prior prior = {.skeleton = &graph->skin->body,
                                        .size = graph->size,
                                        .limit_weight = 3,
                                        .acceleration_weight = 0.02F,
                                        .rest_weight = 0.01F,
                                        .predicted = graph->given_pose};
    pc_normal_equations_assemble(equations);
    pc_prior_energy(&prior, graph->pose, equations->gradient, equations->matrix);
    for (int f = 0; f < equations->size; f++)
        equations->matrix[f * equations->size + f] += damping;
    if (!pc_normal_equations_factorise(equations))
        return;
    pc_normal_equations_solve(equations, equations->gradient);
    for (int f = 0; f < equations->size; f++)
        graph->pose[f] -= equations->gradient[f];
}

void pc_skinned_graph_step_pose(struct pc_skinned_graph *graph, const pc_vec3 *positions,
                                const struct pc_vertex_terms *terms)
{
    const float damping = 0.1F;
    pc_normal_equations_begin(&graph->equations, &graph->skin->body, &graph->kinematics);
    const struct pc_lever_arms arms = {positions, PC_IDENTITY, graph->equations.origin};
#pragma omp parallel for schedule(dynamic)
    for (int j = 0; j < graph->skin->body.joint_count; j++)
        PC_DISPATCH(pc_influence_kernel)
    (&graph->bone_influences, j, &arms, terms, &graph->equations.bone_terms[j]);
    step_skeleton(graph, damping);
    pc_skinned_graph_follow_bones(graph);
}

static float skinning_weight(const struct pc_skinned_graph *graph, int k)
{
    float sigma = LOOSE_SIGMA * powf(FIRM_SIGMA / LOOSE_SIGMA, graph->bindings[k].rigidity);
    float distance = pc_distance(graph->poses[k].centre, graph->skinned[k].centre);
    return pc_cauchy_weight(distance * distance, pc_square(SKINNING_SCALE * graph->size)) /
           pc_square(sigma * graph->size);
}

static void fit_pose_to_patches(struct pc_skinned_graph *graph)
{
    pc_normal_equations_begin(&graph->equations, &graph->skin->body, &graph->kinematics);
    for (int k = 0; k < graph->patches.count; k++) {
        const struct pc_binding *binding = &graph->bindings[k];
        const struct pc_patch_pose *skinned = &graph->skinned[k], *pose = &graph->poses[k];
        pc_vec3 turn = pc_rotation_residual(skinned, pose),
                residual = pc_sub(pose->centre, skinned->centre);
        float mass = skinning_weight(graph, k) * graph->patches.items[k].area;
        for (int i = 0; i < PC_SKIN_JOINTS && binding->weights[i] > 0; i++) {
            float weight = mass * binding->weights[i];
            pc_normal_equations_add_point(&graph->equations, binding->joints[i], skinned->centre,
                                          pc_scale(residual, -weight),
                                          pc_mat3_add_scaled((pc_mat3){0}, PC_IDENTITY, weight));
            struct pc_twist_term *bone_term = &graph->equations.bone_terms[binding->joints[i]];
            weight *= pc_patch_gyration(&graph->patches);
            for (int axis = 0; axis < 3; axis++) {
                bone_term->gradient[axis] -= weight * pc_component(turn, axis);
                bone_term->hessian[axis][axis] += weight;
            }
        }
    }
    step_skeleton(graph, 0);
    pc_skinned_graph_skin(graph);
}

/* Each patch takes its share of a vertex's Hessian alone, which bounds the energy from above. */
static void add_data_terms(struct pc_skinned_graph *graph, const struct pc_vertex_terms *terms,
                           int k)
{
    const struct pc_lever_arms arms = {graph->shape, graph->poses[k].rotation,
                                       graph->patches.items[k].centre};
    struct pc_twist_term sum;
    PC_DISPATCH(pc_influence_kernel)(&graph->patch_influences, k, &arms, terms, &sum);
    pc_block_add_term(pc_block_at(&graph->solver.system, k, k), &graph->solver.rhs[k], &sum);
}

/* The part of the residual that skinning explains is taken out of the gradient. */
static void add_rigidity(struct pc_skinned_graph *graph, int k, int i, float stiffness)
{
    const struct pc_patches *patches = &graph->patches;
    const struct pc_patch_edge *edge = &patches->edges[i];
    int l = patches->neighbours.items[i];
    float coupling =
        pc_minf(pc_bone_coupling(&graph->bindings[k]), pc_bone_coupling(&graph->bindings[l]));
    stiffness *= CLOTH_STIFFNESS + (1 - CLOTH_STIFFNESS) * coupling;
    if (pc_block_is_stored(&graph->solver.system, k, l))
        pc_patch_solver_add_rigidity(&graph->solver, patches, graph->poses, k, l, edge, stiffness);

    const struct pc_patch_pose *own = &graph->skinned[k], *other = &graph->skinned[l];
    pc_mat3 rotation = graph->poses[k].rotation;
    pc_vec3 force = pc_scale(pc_sub(pc_patch_predict(&patches->items[l], other, edge->mean),
                                    pc_patch_predict(&patches->items[k], own, edge->mean)),
                             edge->weight);
    pc_vec3 arm = pc_apply(rotation, pc_sub(edge->mean, patches->items[k].centre));
    pc_mat3 bend = pc_mat3_add_scaled(other->rotation, own->rotation, -1);
    pc_mat3 spread = pc_multiply(bend, pc_multiply(edge->scatter, pc_transpose(rotation)));
    pc_add_twist(&graph->solver.rhs[k],
                 pc_twist(pc_add(pc_cross(arm, force), pc_summed_cross(spread)), force),
                 -stiffness * coupling);
}

void pc_skinned_graph_step_patches(struct pc_skinned_graph *graph,
                                   const struct pc_vertex_terms *terms, float stiffness)
{
    const struct pc_patches *patches = &graph->patches;
    struct pc_patch_solver *solver = &graph->solver;
    pc_patch_solver_clear(solver);
#pragma omp parallel for schedule(dynamic, 16)
    for (int k = 0; k < patches->count; k++) {
        add_data_terms(graph, terms, k);
        pc_patch_solver_add_anchor(solver, patches, graph->poses, k, &graph->skinned[k],
                                   skinning_weight(graph, k));
        float inertia =
            pc_prediction_weight(1 - pc_bone_coupling(&graph->bindings[k]), graph->interval);
        pc_patch_solver_add_anchor(solver, patches, graph->poses, k, &graph->predicted[k],
                                   inertia / pc_square(INERTIA_SIGMA * graph->size));
    }
    for (int k = 0; k < patches->count; k++)
        for (int i = patches->neighbours.start[k]; i < patches->neighbours.start[k + 1]; i++)
            add_rigidity(graph, k, i, stiffness / pc_square(RIGIDITY_SIGMA * graph->size));
    pc_patch_solver_step(solver, patches, graph->poses);
    fit_pose_to_patches(graph);
}
