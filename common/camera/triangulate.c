/* With r the miss of a sighting over its tolerance, and w its weight, the point minimises
 *
 *     sum w min(r^2, 1)
 *
 * Every pair of rays proposes the middle of its shortest link. From the best proposal, Gauss-Newton
 * steps minimise the pixel error, through the lens, of the sightings with r < 1. */
#include "camera/triangulate.h"

/* Rays less than a degree apart leave the depth open. */
static const float LEAST_SINE = 0.0175F;

/* Past the tolerance the cost still creeps up, to choose among pairs that all disagree. */
static const float CREEP = 0.01F, FARTHEST_MISS = 1e3F;

enum { STEPS = 5 }; /* the problem is almost linear */

float pc_reprojection_error(const struct pc_cameras *cameras,
                            const struct pc_observation *observation, pc_vec3 point)
{
    pc_vec3 seen = pc_project(&cameras->items[observation->camera], point);
    return seen.z > 0 ? hypotf(seen.x - observation->pixel.x, seen.y - observation->pixel.y)
                      : INFINITY;
}

static bool meet(const struct pc_cameras *cameras, const struct pc_observation *a,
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
        cost +=
            observations[s].weight * (r < 1 ? r * r : 1 + CREEP * logf(pc_minf(r, FARTHEST_MISS)));
    }
    return cost;
}

static pc_vec3 step_from(const struct pc_cameras *cameras,
                         const struct pc_observation *observations, int count, pc_vec3 point)
{
    pc_mat3 normal = {0};
    pc_vec3 pull = {0}, step;
    int agreeing = 0;
    for (const struct pc_observation *own = observations; own < observations + count; own++) {
        if (!(pc_reprojection_error(cameras, own, point) < own->tolerance))
            continue;
        pc_vec3 seen = pc_project(&cameras->items[own->camera], point);
        pc_mat3 rates = pc_project_jacobian(&cameras->items[own->camera], point);
        float weight = own->weight / pc_square(own->tolerance);
        normal = pc_add_outer(normal, pc_scale(rates.x, weight), rates.x);
        normal = pc_add_outer(normal, pc_scale(rates.y, weight), rates.y);
        pull = pc_add_scaled(pull, rates.x, weight * (own->pixel.x - seen.x));
        pull = pc_add_scaled(pull, rates.y, weight * (own->pixel.y - seen.y));
        agreeing++;
    }
    return agreeing >= 2 && pc_solve3(normal, pull, &step) ? pc_add(point, step) : point;
}

bool pc_triangulate(const struct pc_cameras *cameras, const struct pc_observation *observations,
                    int count, pc_vec3 *point)
{
    float least = INFINITY;
    for (int a = 0; a < count; a++)
        for (int b = a + 1; b < count; b++) {
            pc_vec3 proposal;
            if (!meet(cameras, &observations[a], &observations[b], &proposal))
                continue;
            float cost = cost_at(cameras, observations, count, proposal);
            if (cost < least) {
                least = cost;
                *point = proposal;
            }
        }
    for (int step = 0; step < STEPS && isfinite(least); step++)
        *point = step_from(cameras, observations, count, *point);
    return isfinite(least);
}
