#include "methods/people/rays.h"

#include "solve/robust.h"

/* Below this a detector is guessing. */
static const float LEAST_CONFIDENCE = 0.05F;

void pc_cast_rays(const struct pc_camera *camera, int landmark_count, struct pc_ray_bundle *bundle)
{
    for (int i = 0; i < landmark_count; i++) {
        const struct pc_keypoint *point = &bundle->detection->points[i];
        bundle->rays[i] =
            point->confidence >= LEAST_CONFIDENCE
                ? (struct pc_ray){camera->centre, pc_pixel_direction(camera, point->pixel),
                                  point->confidence}
                : (struct pc_ray){0};
    }
}

float pc_ray_distance_squared(const struct pc_ray *ray, pc_vec3 point)
{
    const float behind = 1e12F;
    pc_vec3 away = pc_sub(point, ray->origin);
    float depth = pc_dot(away, ray->direction);
    return depth > 0 ? pc_distance_squared(away, pc_scale(ray->direction, depth)) : behind;
}

bool pc_cross_rays(const struct pc_ray *a, const struct pc_ray *b, pc_vec3 *point)
{
    const float least_sine = 0.05F;
    pc_vec3 between = pc_sub(b->origin, a->origin);
    float cosine = pc_dot(a->direction, b->direction), sine2 = 1 - cosine * cosine;
    if (!(a->weight > 0 && b->weight > 0 && sine2 > pc_square(least_sine)))
        return false;
    float on_a = pc_dot(between, a->direction), on_b = pc_dot(between, b->direction);
    float depth_a = (on_a - cosine * on_b) / sine2, depth_b = (cosine * on_a - on_b) / sine2;
    *point = pc_lerp(pc_add_scaled(a->origin, a->direction, depth_a),
                     pc_add_scaled(b->origin, b->direction, depth_b), 0.5F);
    return depth_a > 0 && depth_b > 0;
}

/* A ray with direction d adds its weight times I - d d^T to the normal matrix. The step is from the
 * last point, so that floats keep their digits. `widening` multiplies both scales. */
static pc_vec3 reweigh(const struct pc_point_fit *fit, const struct pc_ray *rays, int count,
                       pc_vec3 point, float widening)
{
    const float damping = 1e-4F;
    float s2 = pc_square(widening * fit->scale), prior_s2 = pc_square(widening * fit->prior_scale);
    pc_vec3 back = pc_sub(fit->predicted, point), step;
    float weight =
        fit->prior_weight * s2 / prior_s2 * pc_geman_mcclure_weight(pc_dot(back, back), prior_s2);
    float diagonal = weight + damping;
    pc_vec3 pull = pc_scale(back, weight);
    pc_mat3 normal = {0};
    for (const struct pc_ray *ray = rays; ray < rays + count; ray++) {
        pc_vec3 away = pc_sub(ray->origin, point);
        pc_vec3 across = pc_add_scaled(away, ray->direction, -pc_dot(away, ray->direction));
        weight = ray->weight * pc_geman_mcclure_weight(pc_dot(across, across), s2);
        diagonal += weight;
        normal = pc_add_outer(normal, ray->direction, pc_scale(ray->direction, -weight));
        pull = pc_add_scaled(pull, across, weight);
    }
    normal = pc_mat3_add_scaled(normal, PC_IDENTITY, diagonal);
    return pc_solve3(normal, pull, &step) ? pc_add(point, step) : point;
}

static float loss(float square, float scale)
{
    return 1 - pc_cauchy_weight(square, pc_square(scale));
}

/* One start is the prediction. The other has graduated non-convexity, for a point that has gone
 * far. */
void pc_fit_point(struct pc_point_fit *fit, const struct pc_ray *rays, int count)
{
    static const float widenings[2][4] = {{1, 1, 1, 0}, {10, 3, 1.5F, 1}};
    fit->cost = INFINITY;
    for (int start = 0; start < 2; start++) {
        pc_vec3 point = fit->predicted;
        for (int i = 0; i < 4 && widenings[start][i] > 0; i++)
            point = reweigh(fit, rays, count, point, widenings[start][i]);
        float cost =
            fit->prior_weight * loss(pc_distance_squared(point, fit->predicted), fit->prior_scale);
        float support = 0;
        for (const struct pc_ray *ray = rays; ray < rays + count; ray++) {
            float own = ray->weight * loss(pc_ray_distance_squared(ray, point), fit->scale);
            cost += own;
            support += ray->weight - own;
        }
        if (cost < fit->cost || !start) {
            fit->point = point;
            fit->cost = cost;
            fit->support = support;
        }
    }
}
