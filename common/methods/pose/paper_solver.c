#include "methods/pose/paper_solver.h"

#include "base/memory.h"

/* A forearm that slips off its picture costs about 0.005: so does a joint 0.2 past its limit. */
static const float limit_weight = 0.25F;
static const float rest_weight = 3e-4F; /* only enough to hold a limb's twist */
static const float momentum = 0.5F;     /* per frame; at 1, an error would throw the next further */
static const float longest_step = 0.02F, shortest_step = 5e-5F; /* of the body's size */

void pc_paper_solver_init(struct pc_paper_solver *solver, const struct pc_skeleton *body,
                          int view_count, const struct pc_paper_pose_params *params)
{
    *solver = (struct pc_paper_solver){.params = *params,
                                       .body = body,
                                       .view_count = view_count,
                                       .blobs = PC_NEW(struct pc_blob, body->sphere_count),
                                       .by_centres = PC_NEW(pc_vec3, body->sphere_count),
                                       .seen = PC_NEW(float, body->sphere_count),
                                       .mismatches = PC_NEW(float, body->sphere_count),
                                       .predicted = PC_NEW(float, body->dof_count)};
    solver->prior = (struct pc_pose_prior){.skeleton = body,
                                           .size = pc_skeleton_size(body),
                                           .limit_weight = limit_weight,
                                           .acceleration_weight = params->acceleration_weight,
                                           .rest_weight = rest_weight,
                                           .predicted = solver->predicted};
}

void pc_paper_solver_free(struct pc_paper_solver *solver)
{
    pc_kinematics_free(&solver->kinematics);
    pc_mass_matrix_free(&solver->mass_matrix);
    pc_nonlinear_cg_free(&solver->cg);
    PC_FREE(solver->blobs, solver->by_centres, solver->seen, solver->mismatches, solver->predicted);
}

void pc_paper_solver_place(struct pc_paper_solver *solver, const float *pose)
{
    const struct pc_skeleton *body = solver->body;
    pc_forward_kinematics(&solver->kinematics, body, pose);
    for (int q = 0; q < body->sphere_count; q++)
        solver->blobs[q].centre = pc_world_from_rest(
            body, solver->kinematics.bones, body->spheres[q].joint, body->spheres[q].centre);
}

void pc_paper_solver_predict(struct pc_paper_solver *solver, const struct pc_pose_task *task,
                             float *pose)
{
    if (task->last)
        pc_predict_pose(solver->body, task->last, task->before_last, momentum, pose);
    PC_COPY(solver->predicted, pose, solver->body->dof_count);
    pc_paper_solver_place(solver, pose);
    pc_mass_matrix_set(&solver->mass_matrix, solver->body, &solver->kinematics);
}

double pc_paper_solver_gradient(const struct pc_paper_solver *solver, const float *pose,
                                float *gradient)
{
    const struct pc_skeleton *body = solver->body;
    PC_ZERO(gradient, body->dof_count);
    for (int q = 0; q < body->sphere_count; q++)
        pc_add_point_gradient(body, &solver->kinematics, body->spheres[q].joint,
                              solver->blobs[q].centre, solver->by_centres[q], gradient);
    return pc_prior_energy(&solver->prior, pose, gradient, NULL);
}

static void precondition(void *context, const float *gradient, float *step)
{
    pc_mass_matrix_solve(&((struct pc_paper_solver *)context)->mass_matrix, gradient, step);
}

void pc_paper_solver_minimise(struct pc_paper_solver *solver, pc_objective *energy,
                              void (*before_iteration)(void *context, const float *pose),
                              float *pose)
{
    float size = solver->prior.size;
    struct pc_nonlinear_cg_params steps = {solver->params.iterations, longest_step * size,
                                           shortest_step * size};
    struct pc_nonlinear_cg_problem problem = {solver->body->dof_count, solver, energy, precondition,
                                              before_iteration};
    pc_nonlinear_cg_minimise(&solver->cg, &steps, &problem, pose);
}

static float matching_share(const struct pc_paper_solver *solver, int joint)
{
    const struct pc_skeleton *body = solver->body;
    float total = 0, mismatch = 0;
    for (int bone = joint; bone >= 0 && (total <= 0 || bone == body->joints[joint].parent);
         bone = body->joints[bone].parent)
        for (int q = 0; q < body->sphere_count; q++)
            if (body->spheres[q].joint == bone) {
                total += solver->seen[q];
                mismatch += solver->mismatches[q];
            }
    return total > 0 ? pc_clampf(1 - mismatch / total, 0, 1) : 0;
}

void pc_paper_solver_confidences(const struct pc_paper_solver *solver, const struct pc_frame *frame,
                                 float *confidences)
{
    for (int j = 0; j < solver->body->joint_count; j++) {
        int seeing = 0;
        for (int c = 0; c < solver->view_count; c++) {
            const struct pc_camera *camera = &frame->views[c].camera;
            seeing +=
                pc_in_view(camera, pc_project(camera, solver->kinematics.bones[j].position), 0);
        }
        confidences[j] = matching_share(solver, j) * (float)pc_min(seeing, 2) / 2;
    }
}
