/* A frame starts from the template skinned in Stage I's pose, and takes a few rounds, from large
 * Gaussians to small ones. A round finds what each camera sees, places the Gaussians, and minimises
 * the energy of methods/surface/paper_energy.c by non-linear CG. The Laplacian that it keeps is the
 * template's in the pose at the round's start, so that Stage I's errors are not kept too.
 *
 * Plain gradients would spread a correction along the surface by one edge in a step. So they are
 * prestep by an estimate of the Hessian: for the offsets, that of the skinning and Laplacian
 * terms, plus `gaussian_hessian` area / sigma^2 for the Gaussians; for the pose, the same factor
 * times the mass matrix. The former depends on the template alone, and is factorised once for each
 * round. */
#include "methods/surface/paper.h"

#include "base/memory.h"
#include "methods/surface/paper_energy.h"
#include "skeleton/mass_matrix.h"
#include "solve/nonlinear_cg.h"

/* At a weight of 1, an outline counts as a strip of surface this wide, of the body's size. */
static const float border_width = 0.013F;

static const float gaussian_hessian = 0.01F; /* fitted: the Gaussians' Hessian, times sigma^2 */
static const float pose_share = 0.5F;        /* or pose and offsets would both make the same step */
static const float longest_step = 0.5F, shortest_step = 0.005F; /* sigmas, as a root mean square */
static const float fair_match = 0.1F; /* the similarity from which a vertex looks as it should */

struct paper {
    struct pc_surface_method method;
    struct pc_paper_surface_params params;
    struct pc_paper_energy energy;
    struct pc_cameras cameras; /* the current frame's */
    struct pc_vertex_visibility *visibilities;
    pc_vec3 *colours;
    float area;                  /* the template's, in units of the body's size squared */
    struct pc_sparse **hessians; /* for each round; NULL if it could not be factorised */
    int round;
    float *unknowns;
    struct pc_mass_matrix mass_matrix;
    struct pc_nonlinear_cg solver;
};

static float sigma_in(const struct paper *paper, int round)
{
    const struct pc_paper_surface_params *params = &paper->params;
    float progress = params->rounds > 1 ? (float)round / (float)(params->rounds - 1) : 1;
    return paper->energy.prior.size * params->first_sigma *
           powf(params->last_sigma / params->first_sigma, progress);
}

/* The Gaussians' Hessian for a unit of area. */
static float stiffness_in(const struct paper *paper, int round)
{
    return gaussian_hessian / pc_square(sigma_in(paper, round));
}

static struct pc_sparse *factorise(const struct paper *paper, int round)
{
    const struct pc_paper_energy *energy = &paper->energy;
    struct pc_sparse *matrix = pc_sparse_new(energy->mesh.vertex_count);
    pc_paper_energy_hessian(energy, matrix);
    for (int v = 0; v < energy->mesh.vertex_count; v++)
        pc_sparse_add(matrix, v, v,
                      stiffness_in(paper, round) * energy->areas[v] /
                          pc_square(energy->prior.size));
    if (pc_sparse_factorise(matrix, &(struct pc_error){0}))
        return matrix;
    pc_sparse_free(matrix);
    return NULL;
}

static double evaluate(void *context, const float *unknowns, float *gradient)
{
    return pc_paper_energy_evaluate(&((struct paper *)context)->energy, unknowns, gradient);
}

/* Scaled so that a step's length is about the root mean square of the vertices' motion. */
static void precondition(void *context, const float *gradient, float *step)
{
    struct paper *paper = context;
    ptrdiff_t pose_at = pc_paper_pose_at(&paper->energy);
    struct pc_sparse *hessian = paper->hessians[paper->round];
    float scale = hessian ? stiffness_in(paper, paper->round) * paper->area : 0;
    for (ptrdiff_t i = 0; i < pose_at; i++)
        step[i] = scale * gradient[i];
    if (hessian)
        pc_sparse_solve(hessian, step, 3);
    pc_mass_matrix_solve(&paper->mass_matrix, gradient + pose_at, step + pose_at);
    for (int f = 0; f < paper->mass_matrix.count; f++)
        step[pose_at + f] *= pose_share;
}

static void update_visibility(struct paper *paper)
{
    pc_paper_energy_place(&paper->energy, paper->unknowns);
    pc_mesh_update_normals(&paper->energy.mesh);
    pc_find_visibilities(paper->visibilities, &paper->cameras, &paper->energy.mesh);
}

static void place_gaussians(struct paper *paper, const struct pc_frame *frame)
{
    struct pc_paper_energy *energy = &paper->energy;
    float size = energy->prior.size, each = 1 / (float)energy->view_count;
    const struct pc_paper_round round = {
        .mesh = &energy->mesh,
        .colours = paper->colours,
        .areas = energy->areas,
        .sigma = sigma_in(paper, paper->round),
        .by_area = each * paper->params.surface_weight / (size * size),
        .by_length = each * paper->params.border_weight * border_width / size,
        .match = paper->params.match,
    };
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < energy->view_count; c++)
        pc_paper_place_gaussians(&energy->views[c], &round, &frame->views[c],
                                 &paper->visibilities[c]);
}

static float matching_share(const struct paper *paper, const struct pc_frame *frame)
{
    double seen = 0, matching = 0;
    for (int c = 0; c < frame->view_count; c++) {
        const struct pc_image *picture = frame->views[c].picture;
        const struct pc_vertex_visibility *visibility = &paper->visibilities[c];
        for (int v = 0; v < paper->energy.mesh.vertex_count; v++) {
            pc_vec3 at = visibility->raster.projected[v];
            if (visibility->facing[v] <= 0 ||
                !pc_window_holds(picture->window, (int)at.x, (int)at.y))
                continue;
            pc_vec3 colour = pc_hexcone_from_rgb(pc_sample_rgb(picture, at.x, at.y));
            float area = visibility->facing[v] * paper->energy.areas[v];
            seen += area;
            matching +=
                pc_match_colours(paper->params.match, colour, paper->colours[v]) > fair_match ? area
                                                                                              : 0;
        }
    }
    return seen > 0 ? (float)(matching / seen) : 0;
}

static float solve(struct pc_surface_method *method, const struct pc_surface_task *task,
                   float *pose, pc_vec3 *positions)
{
    struct paper *paper = (struct paper *)method;
    struct pc_paper_energy *energy = &paper->energy;
    const struct pc_skeleton *body = &energy->skin->body;
    ptrdiff_t pose_at = pc_paper_pose_at(energy);
    PC_ZERO(paper->unknowns, pose_at);
    PC_COPY(paper->unknowns + pose_at, pose, body->dof_count);
    energy->prior.predicted = pose;
    for (int c = 0; c < paper->cameras.count; c++)
        paper->cameras.items[c] = task->frame->views[c].camera;
    update_visibility(paper);
    pc_mass_matrix_set(&paper->mass_matrix, body, &energy->kinematics);

    const struct pc_nonlinear_cg_problem problem = {(int)pose_at + body->dof_count, paper, evaluate,
                                                    precondition, NULL};
    for (paper->round = 0; paper->round < paper->params.rounds; paper->round++) {
        float sigma = sigma_in(paper, paper->round);
        struct pc_nonlinear_cg_params steps = {paper->params.iterations, longest_step * sigma,
                                               shortest_step * sigma};
        pc_skin_vertices(energy->skin, energy->transforms, energy->reference);
        place_gaussians(paper, task->frame);
        pc_nonlinear_cg_minimise(&paper->solver, &steps, &problem, paper->unknowns);
        update_visibility(paper);
    }
    PC_COPY(pose, paper->unknowns + pose_at, body->dof_count);
    PC_COPY(positions, energy->mesh.positions, energy->mesh.vertex_count);
    return matching_share(paper, task->frame);
}

static void free_paper(struct pc_surface_method *method)
{
    struct paper *paper = (struct paper *)method;
    for (int round = 0; round < paper->params.rounds; round++)
        pc_sparse_free(paper->hessians[round]);
    pc_visibilities_free(paper->visibilities, paper->cameras.count);
    pc_cameras_free(&paper->cameras);
    pc_paper_energy_free(&paper->energy);
    pc_mass_matrix_free(&paper->mass_matrix);
    pc_nonlinear_cg_free(&paper->solver);
    PC_FREE(paper->colours, (void *)paper->hessians, paper->unknowns, paper);
}

struct pc_surface_method *pc_paper_surface_method(const struct pc_skin *skin,
                                                  const struct pc_cameras *cameras,
                                                  const struct pc_paper_surface_params *params)
{
    int count = skin->template.vertex_count;
    struct paper *paper = PC_NEW(struct paper, 1);
    *paper = (struct paper){
        .method = {.solve = solve, .free = free_paper},
        .params = *params,
        .cameras = {cameras->count, PC_NEW(struct pc_camera, cameras->count)},
        .visibilities = PC_NEW(struct pc_vertex_visibility, cameras->count),
        .colours = PC_NEW(pc_vec3, count),
        .hessians = PC_NEW(struct pc_sparse *, params->rounds),
        .unknowns = PC_NEW(float, 3 * count + skin->body.dof_count),
    };
    pc_paper_energy_init(&paper->energy, skin, cameras->count, params);
    pc_visibilities_cull(paper->visibilities, cameras->count, &skin->template);
    for (int v = 0; v < count; v++) {
        paper->colours[v] = pc_hexcone_from_rgb(pc_colour_vector(skin->template.colours[v]));
        paper->area += paper->energy.areas[v] / pc_square(paper->energy.prior.size);
    }
#pragma omp parallel for schedule(dynamic)
    for (int round = 0; round < params->rounds; round++)
        paper->hessians[round] = factorise(paper, round);
    return &paper->method;
}
