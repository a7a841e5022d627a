/* With r an observation's reprojection error over its tolerance, and w its weight, the point
 * minimises the truncated quadratic
 *
 *     sum w min(r^2, 1)
 *
 * It is MSAC over all pairs: each pair of rays proposes its midpoint. From the best proposal,
 * Gauss-Newton steps minimise the reprojection error of the inliers, which have r < 1. */
#include "camera/triangulate.h"

/* Rays less than a degree apart leave the depth open. */
static const float LEAST_SINE = 0.0175F;

/* Past the tolerance the cost still grows a little, to choose among pairs that all disagree. */
static const float OUTLIER_GROWTH = 0.01F, LARGEST_RESIDUAL = 1e3F;

enum { STEPS = 5 }; /* the problem is almost linear */

float pc_reprojection_error(const struct pc_cameras *cameras,
                            const struct pc_observation *observation, pc_vec3 point)
{
    pc_vec3 projected = pc_project(&cameras->items[observation->camera], point);
    return projected.z > 0
               ? hypotf(projected.x - observation->pixel.x, projected.y - observation->pixel.y)
               : INFINITY;
}

static bool ray_midpoint(const struct pc_cameras *cameras, const struct pc_observation *a,
                         const struct pc_observation *b, pc_vec3 *point)
{
    const struct pc_camera *first = &cameras->items[a->camera],
                           *second = &cameras->items[b->camera];
    pc_vec3 u = pc_pixel_direction(first, a->pixel), v = pc_pixel_direction(second, b->pixel);
    pc_vec3 across = pc_cross(u, v), baseline = pc_sub(second->centre, first->centre);
    float sine_squared = pc_dot(across, across);
    if (!(sine_squared > pc_square(LEAST_SINE)))
        return false;
    float along_u = pc_dot(pc_cross(baseline, v), across) / sine_squared;
    float along_v = pc_dot(pc_cross(baseline, u), across) / sine_squared;
    *point = pc_lerp(pc_add_scaled(first->centre, u, along_u),
                     pc_add_scaled(second->centre, v, along_v), 0.5F);
    return along_u > 0 && along_v > 0;
}

static float cost_at(const struct pc_cameras *cameras, const struct pc_observation *observations,
                     int count, pc_vec3 point)
{
    float cost = 0;
    for (int s = 0; s < count; s++) {
        float r =
            pc_reprojection_error(cameras, &observations[s], point) / observations[s].tolerance;
        cost += observations[s].weight *
                (r < 1 ? r * r : 1 + OUTLIER_GROWTH * logf(pc_minf(r, LARGEST_RESIDUAL)));
    }
    return cost;
}

static pc_vec3 gauss_newton_step(const struct pc_cameras *cameras,
                                 const struct pc_observation *observations, int count,
                                 pc_vec3 point)
{
    pc_mat3 hessian = {0};
    pc_vec3 rhs = {0}, step;
    int inliers = 0;
    for (const struct pc_observation *own = observations; own < observations + count; own++) {
        if (!(pc_reprojection_error(cameras, own, point) < own->tolerance))
            continue;
        pc_vec3 projected = pc_project(&cameras->items[own->camera], point);
        pc_mat3 jacobian = pc_project_jacobian(&cameras->items[own->camera], point);
        float weight = own->weight / pc_square(own->tolerance);
        hessian = pc_add_outer(hessian, pc_scale(jacobian.x, weight), jacobian.x);
        hessian = pc_add_outer(hessian, pc_scale(jacobian.y, weight), jacobian.y);
        rhs = pc_add_scaled(rhs, jacobian.x, weight * (own->pixel.x - projected.x));
        rhs = pc_add_scaled(rhs, jacobian.y, weight * (own->pixel.y - projected.y));
        inliers++;
    }
    return inliers >= 2 && pc_solve3(hessian, rhs, &step) ? pc_add(point, step) : point;
}

bool pc_triangulate(const struct pc_cameras *cameras, const struct pc_observation *observations,
                    int count, pc_vec3 *point)
{
    float least = INFINITY;
    for (int a = 0; a < count; a++)
        for (int b = a + 1; b < count; b++) {
            pc_vec3 proposal;
            if (!ray_midpoint(cameras, &observations[a], &observations[b], &proposal))
                continue;
            float cost = cost_at(cameras, observations, count, proposal);
            if (cost < least) {
                least = cost;
                *point = proposal;
            }
        }
    for (int step = 0; step < STEPS && isfinite(least); step++)
        *point = gauss_newton_step(cameras, observations, count, *point);
    return isfinite(least);
}
