/* The normal equations of the energy that icp.c states.
 *
 * The exact Hessian couples every two patches that a surfel follows. As a square is convex, (sum
 * a_k d_k)^2 <= sum a_k d_k^2, so giving each patch its share of the surfel alone bounds the energy
 * from above. That step has the same gradient and fixed point, on a far sparser matrix. */
#include "methods/track/m_step.h"

/* Radians between two patches, past which their rigidity weakens. */
static const float JOINT_ANGLE = 0.1F;

/* Until then it resists rotation this many times more than in the paper, so bones stay straight. */
static const float BONE_STIFFNESS = 3;

/* Radians about a limb's own axis, past which it stiffens again. */
static const float TWIST_ANGLE = 0.4F;

/* In patch radii: how far the noise of a scan's colours moves a patch. */
static const float NOISE = 0.03F;

/* The arguments of one assembly. */
struct assembly {
    struct pc_patch_solver *solver;
    const struct pc_patches *patches;
    struct pc_surfel_model *model;
    const struct pc_patch_pose *poses;
    struct pc_m_step_params params;
};

static inline pc_vec3 arm_of(const struct assembly *job, int k, pc_vec3 point)
{
    return pc_apply(job->poses[k].rotation, pc_sub(point, job->patches->items[k].centre));
}

static void add_exact_hessian(const struct assembly *job, int k, int s, pc_vec3 normal,
                              float weight)
{
    const struct pc_patch_blend *blend = &job->model->blend;
    float t = job->params.point_weight;
    pc_vec3 point = job->model->rest[s].position, a = arm_of(job, k, point);
    for (int i = blend->patches.start[s]; i < blend->patches.start[s + 1]; i++) {
        int l = blend->patches.items[i];
        if (!pc_block_is_stored(&job->solver->system, k, l))
            continue;
        pc_block *block = pc_block_at(&job->solver->system, k, l);
        pc_vec3 b = arm_of(job, l, point);
        struct pc_moments arms = {0};
        pc_moments_add(&arms, a, b, weight * blend->weights[i]);
        pc_block_add_moments(block, &arms, t);
        if (t < 1)
            pc_block_add_plane(block, a, b, normal, (1 - t) * arms.weight);
    }
}

/* The terms of the surfels of patch k. An exact Hessian is added apart. */
static void add_surfel_terms(const struct assembly *job, int k)
{
    struct pc_surfel_model *model = job->model;
    float t = job->params.point_weight;
    for (int s = model->first[k]; s < model->first[k + 1]; s++) {
        const struct pc_surfel_match *match = &model->matches[s];
        pc_mat3 hessian =
            pc_add_outer(pc_mat3_add_scaled((pc_mat3){0}, PC_IDENTITY, t * match->weight),
                         pc_scale(match->normal, (1 - t) * match->weight), match->normal);
        pc_vec3 gradient = pc_apply(hessian, pc_sub(model->posed[s].position, match->position));
        pc_vertex_terms_add(&model->terms, s, gradient,
                            job->solver->exact ? (pc_mat3){0} : hessian);
    }
    if (job->params.colours)
        pc_colour_term_add(job->params.colours, model, k, job->params.colour_length);
}

static void add_data_term(const struct assembly *job, int k)
{
    const struct pc_surfel_model *model = job->model;
    const struct pc_influences *influences = &model->influences;
    const struct pc_lever_arms arms = {model->rest_positions, job->poses[k].rotation,
                                       job->patches->items[k].centre};
    struct pc_twist_term sum;
    PC_DISPATCH(pc_influence_kernel)(influences, k, &arms, &model->terms, &sum);
    pc_block_add_term(pc_block_at(&job->solver->system, k, k), &job->solver->rhs[k], &sum);
    for (int i = influences->vertices.start[k];
         job->solver->exact && i < influences->vertices.start[k + 1]; i++) {
        int s = influences->vertices.items[i];
        if (influences->shares[i] > 0 && model->matches[s].weight > 0)
            add_exact_hessian(job, k, s, model->matches[s].normal,
                              influences->shares[i] * model->matches[s].weight);
    }
}

/* Edge i of patch k, with its IRLS weight. A squared penalty spreads a bend over a whole limb, like
 * rubber. The weight (1 + angle^2 / JOINT_ANGLE^2)^(-3/4) makes the cost grow as the root of the
 * angle: one sharp bend is then cheaper than many slight ones, and joints form where they are.
 * Twist is exempt, or a foot could turn backwards for the price of one twisted knee.
 *
 * |R_k - R_l|^2 / 2 is about the squared angle; the part of it that does not tilt the edge's axis
 * is twist. */
static struct pc_patch_edge reweighted_edge(const struct assembly *job, int k, int i)
{
    struct pc_patch_edge edge = job->patches->edges[i];
    pc_mat3 own = job->poses[k].rotation,
            other = job->poses[job->patches->neighbours.items[i]].rotation;
    pc_vec3 here = pc_apply(own, edge.axis), there = pc_apply(other, edge.axis);
    pc_mat3 d = pc_mat3_add_scaled(own, other, -1);
    float angle_squared = (pc_dot(d.x, d.x) + pc_dot(d.y, d.y) + pc_dot(d.z, d.z)) / 2;
    float twist_squared = pc_maxf(angle_squared - pc_distance_squared(here, there), 0);
    float root = 1 / sqrtf(1 + angle_squared / pc_square(JOINT_ANGLE));
    float share = pc_minf(root * sqrtf(root) * (1 + twist_squared / pc_square(TWIST_ANGLE)), 1);
    edge.scatter = pc_mat3_add_scaled((pc_mat3){0}, edge.scatter, share * BONE_STIFFNESS);
    edge.weight *= share;
    return edge;
}

static void add_rigidity(const struct assembly *job, int k)
{
    const struct pc_patches *patches = job->patches;
    for (int i = patches->neighbours.start[k]; i < patches->neighbours.start[k + 1]; i++) {
        if (!pc_block_is_stored(&job->solver->system, k, patches->neighbours.items[i]))
            continue;
        struct pc_patch_edge edge =
            job->params.jointed ? reweighted_edge(job, k, i) : patches->edges[i];
        pc_patch_solver_add_rigidity(job->solver, patches, job->poses, k,
                                     patches->neighbours.items[i], &edge, job->params.stiffness);
    }
}

/* Cauchy's IRLS weight, so that noise is damped and a real acceleration is not. */
static float prior_weight(const struct assembly *job, int k, const struct pc_patch_pose *predicted)
{
    float moved = pc_distance(job->poses[k].centre, predicted->centre) / job->patches->radius;
    return job->params.prior_weight + job->params.steadiness / (1 + pc_square(moved / NOISE));
}

void pc_m_step_assemble(struct pc_patch_solver *solver, const struct pc_patches *patches,
                        struct pc_surfel_model *model, const struct pc_patch_pose *poses,
                        const struct pc_patch_pose *predicted, struct pc_m_step_params params)
{
    const struct assembly job = {solver, patches, model, poses, params};
    pc_patch_solver_clear(solver);
    pc_vertex_terms_clear(&model->terms);
#pragma omp parallel if (pc_is_worth_threads(model))
    {
#pragma omp single nowait
        for (int k = 0; k < patches->count; k++)
            add_rigidity(&job, k);
#pragma omp for schedule(dynamic, 16)
        for (int k = 0; k < patches->count; k++)
            add_surfel_terms(&job, k);
#pragma omp for schedule(dynamic, 16) nowait
        for (int k = 0; k < patches->count; k++) {
            add_data_term(&job, k);
            if (params.bones)
                pc_bones_add_term(params.bones, solver, patches, poses, k, params.bone_weight);
            pc_patch_solver_add_anchor(solver, patches, poses, k, &predicted[k],
                                       prior_weight(&job, k, &predicted[k]));
        }
    }
}
