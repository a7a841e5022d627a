/* Furukawa and Ponce's patch tracking by gradient descent, as Klaudiny and Hilton compare with it.
 * A patch has six DOFs in its own frame, and first solves for the three that move its plane. A
 * rotation is measured by how far it moves the outer ring, so that one step length suits them
 * all. */
#include "methods/patch/search.h"

enum { ALONG_NORMAL, TILT_X, TILT_Y, ALONG_X, ALONG_Y, SPIN, DOFS, PLANE_DOFS = ALONG_X };
enum { MOST_STEPS = 12 };

struct descent {
    const struct pc_grids *grids;
    int vertex;
    pc_mat3 axes;
    float pose[DOFS], error; /* the pose is in sample spacings */
};

static pc_vec3 move_of(const struct descent *descent, const float *pose)
{
    pc_vec3 local = {pose[ALONG_X], pose[ALONG_Y], pose[ALONG_NORMAL]};
    return pc_scale(pc_apply_transposed(descent->axes, local), descent->grids->params.spacing);
}

static float error_at(const struct descent *descent, const float *pose)
{
    const struct pc_grids *grids = descent->grids;
    pc_vec3 move = move_of(descent, pose), local = {pose[TILT_X], pose[TILT_Y], pose[SPIN]};
    pc_vec3 rotation =
        pc_scale(pc_apply_transposed(descent->axes, local), 1 / (float)(grids->params.rings - 1));
    if (!pc_move_is_allowed(&grids->params, move))
        return INFINITY;
    return pc_patch_error(grids, pc_project_patch(grids, descent->vertex, pc_rotation(rotation)),
                          pc_add(grids->context->mesh.positions[descent->vertex], move), INFINITY);
}

/* The unit vector against the gradient, by forward differences. False if there is none. */
static bool find_direction(struct descent *descent, int count, float *direction)
{
    const float nudge = 0.1F;
    float length = 0;
    for (int k = 0; k < count; k++) {
        float held = descent->pose[k];
        descent->pose[k] += nudge;
        direction[k] = descent->error - error_at(descent, descent->pose);
        descent->pose[k] = held;
        length += pc_square(direction[k]);
    }
    for (int k = 0; k < count; k++)
        direction[k] /= sqrtf(length);
    return length > 0 && isfinite(length);
}

/* The step doubles after a success and halves after a failure. */
static void descend(struct descent *descent, int count)
{
    const struct pc_patch_params *params = &descent->grids->params;
    float length = params->widest, direction[DOFS] = {0};
    for (int step = 0; step < MOST_STEPS && find_direction(descent, count, direction); step++) {
        float trial[DOFS], error;
        do {
            length /= 2;
            if (length < params->finest / 4)
                return;
            for (int k = 0; k < DOFS; k++)
                trial[k] = descent->pose[k] + length * direction[k];
        } while (!((error = error_at(descent, trial)) < descent->error));
        for (int k = 0; k < DOFS; k++)
            descent->pose[k] = trial[k];
        descent->error = error;
        length *= 4;
    }
}

void pc_search_by_descent(struct pc_patch_search *search)
{
    const struct pc_mesh *mesh = &search->grids->context->mesh;
#pragma omp parallel for schedule(dynamic, 16)
    for (int v = 0; v < mesh->vertex_count; v++) {
        pc_vec3 normal = mesh->normals[v], across = pc_perpendicular(normal);
        struct descent descent = {search->grids, v,
                                  .axes = {across, pc_cross(normal, across), normal}};
        if (isfinite(descent.error = error_at(&descent, descent.pose))) {
            descend(&descent, PLANE_DOFS);
            descend(&descent, DOFS);
        }
        search->moves[v] = move_of(&descent, descent.pose);
        search->errors[v] = descent.error;
    }
}
