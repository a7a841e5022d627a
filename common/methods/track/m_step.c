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

/* The arguments of one assembly. Each function below fills the row of one patch, k. */
struct assembly {
    struct pc_patch_solver *solver;
    const struct pc_patches *patches;
    const struct pc_surfel_model *model;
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

static void add_data_term(const struct assembly *job, int k)
{
    const struct pc_surfel_model *model = job->model;
    pc_block *diagonal = pc_block_at(&job->solver->system, k, k);
    pc_vec3 torque = {0}, force = {0};
    float t = job->params.point_weight;
    struct pc_moments arms = {0};
    for (int i = model->influences.start[k]; i < model->influences.start[k + 1]; i++) {
        int entry = model->influences.items[i], s = model->surfel_of_entry[entry];
        const struct pc_surfel_match *match = &model->matches[s];
        if (match->weight == 0)
            continue;
        float weight = match->weight * model->blend.weights[entry];
        pc_vec3 arm = arm_of(job, k, model->rest[s].position), normal = match->normal;
        pc_vec3 residual = pc_sub(match->position, model->posed[s].position);
        pc_vec3 push =
            pc_scale(pc_lerp(pc_scale(normal, pc_dot(normal, residual)), residual, t), weight);
        torque = pc_add(torque, pc_cross(arm, push));
        force = pc_add(force, push);
        if (job->solver->exact) {
            add_exact_hessian(job, k, s, normal, weight);
            continue;
        }
        pc_block_add_plane(diagonal, arm, arm, normal, (1 - t) * weight);
        pc_moments_add(&arms, arm, arm, weight);
    }
    pc_block_add_moments(diagonal, &arms, t);
    pc_add_twist(&job->solver->rhs[k], pc_twist(torque, force), 1);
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
                        const struct pc_surfel_model *model, const struct pc_patch_pose *poses,
                        const struct pc_patch_pose *predicted, struct pc_m_step_params params)
{
    const struct assembly job = {solver, patches, model, poses, params};
    pc_patch_solver_clear(solver);
#pragma omp parallel for schedule(dynamic, 16)
    for (int k = 0; k < patches->count; k++) {
        add_data_term(&job, k);
        add_rigidity(&job, k);
        if (params.colours)
            pc_colour_term_add(params.colours, solver, patches, model, poses, k);
        if (params.bones)
            pc_bones_add_term(params.bones, solver, patches, poses, k, params.bone_weight);
        pc_patch_solver_add_anchor(solver, patches, poses, k, &predicted[k],
                                   prior_weight(&job, k, &predicted[k]));
    }
}
