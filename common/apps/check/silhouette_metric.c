/* The ray through a pixel of one silhouette passes through the subject, so at some depth it
 * projects inside every other silhouette. A ray's residual is the minimum, over depth, of the
 * largest distance from another silhouette. The cost is the mean truncated residual of sampled
 * rays. */
#include "apps/check/silhouette_metric.h"

#include "camera/triangulate.h"
#include "math/statistics.h"

enum { DEPTHS = 80 };

/* In radii of the subject: the depth that is searched each way, and where residuals are
 * truncated. */
static const float DEPTH_REACH = 1.4F, MAX_RESIDUAL = 0.1F;

struct view {
    struct pc_pixel_map pixel_map;
    const struct pc_distance_map *map;
    float per_pixel; /* as a share of MAX_RESIDUAL */
};

struct instant {
    int count;
    struct view views[PC_GROUP_SIZE];
    pc_vec3 middle;
    float radius;
};

static void find_subject(const struct pc_cameras *cameras, struct instant *instant)
{
    struct pc_observation observations[PC_GROUP_SIZE];
    float radii[PC_GROUP_SIZE];
    for (int e = 0; e < instant->count; e++) {
        const struct view *view = &instant->views[e];
        observations[e] = (struct pc_observation){
            (int)(view->pixel_map.camera - cameras->items),
            pc_from_footage(&view->pixel_map, view->map->centroid), 1, view->map->radius / 2};
    }
    if (!pc_triangulate(cameras, observations, instant->count, &instant->middle))
        instant->middle = pc_cameras_focus(cameras);
    for (int e = 0; e < instant->count; e++) {
        struct view *view = &instant->views[e];
        view->per_pixel =
            pc_distance(view->pixel_map.camera->centre, instant->middle) /
            (pc_camera_focal(view->pixel_map.camera) * fabsf(view->pixel_map.factor.x));
        radii[e] = view->map->radius * view->per_pixel;
    }
    instant->radius = pc_quantile(radii, instant->count, 0.6F);
    for (int e = 0; e < instant->count; e++)
        instant->views[e].per_pixel /= MAX_RESIDUAL * instant->radius;
}

/* False if fewer than two of the cameras see anything. */
static bool gather_views(const struct pc_consistency_metric *metric, int m,
                         const struct pc_hypothesis *hypotheses, int count, struct instant *instant)
{
    const struct pc_silhouette_set *silhouettes = metric->data;
    instant->count = 0;
    for (int p = 0; p < count; p++) {
        const struct pc_distance_map *map =
            &silhouettes->maps[m * metric->cameras->count + hypotheses[p].source];
        if (map->area > 0)
            instant->views[instant->count++] =
                (struct view){pc_pixel_map_of(metric->cameras, hypotheses[p]), map, 0};
    }
    if (instant->count >= 2)
        find_subject(metric->cameras, instant);
    return instant->count >= 2 && instant->radius > 0;
}

static float ray_residual(const struct instant *instant, int own, pc_vec2 pixel)
{
    const struct pc_camera *camera = instant->views[own].pixel_map.camera;
    pc_vec3 direction =
        pc_unit(pc_sub(pc_unproject(camera, (pc_vec3){pixel.x, pixel.y, 1}), camera->centre));
    float nearest = pc_dot(direction, pc_sub(instant->middle, camera->centre)),
          residuals[DEPTHS] = {0};
    pc_vec3 points[DEPTHS], seen[DEPTHS];
    int view_counts[DEPTHS] = {0}, alive = DEPTHS;
    for (int d = 0; d < DEPTHS; d++)
        points[d] = pc_add_scaled(camera->centre, direction,
                                  nearest + DEPTH_REACH * instant->radius *
                                                (2 * (float)d / (DEPTHS - 1) - 1));
    for (int e = 0; e < instant->count; e++) {
        const struct view *view = &instant->views[e];
        int tried = e == own ? 0 : alive;
        alive -= tried;
        pc_project_points(view->pixel_map.camera, points, tried, seen);
        for (int d = 0; d < tried; d++) {
            pc_vec3 at = pc_to_footage(&view->pixel_map, seen[d]);
            bool is_in_view = pc_in_view(view->pixel_map.source, at, 0);
            points[alive] = points[d];
            view_counts[alive] = view_counts[d] + is_in_view;
            residuals[alive] = pc_maxf(
                residuals[d],
                is_in_view ? view->per_pixel * pc_distance_map_at(view->map, at.x, at.y) : 0);
            alive += residuals[alive] < 1;
        }
    }
    float least = 1;
    for (int d = 0; d < alive; d++)
        if (2 * view_counts[d] >= instant->count - 1)
            least = pc_minf(least, residuals[d]);
    return least;
}

/* Each round samples a few more rays of every frame, until the mean is clearly over `bound`. */
static float cost(const struct pc_consistency_metric *metric,
                  const struct pc_hypothesis *hypotheses, int count, float bound)
{
    enum { ROUNDS = 7 };
    const struct pc_silhouette_set *silhouettes = metric->data;
    struct instant instants[PC_MAX_SAMPLED_FRAMES];
    int sampled_count = 0;
    for (int m = 0; m < silhouettes->sampled_count; m++)
        sampled_count += gather_views(metric, m, hypotheses, count, &instants[sampled_count]);
    float sum = 0, rays = 0;
    for (int round = 0; round < ROUNDS && sum <= bound * rays + sqrtf(rays) / 2; round++)
        for (int m = 0; m < sampled_count; m++)
            for (int e = 0; e < instants[m].count; e++) {
                const struct view *view = &instants[m].views[e];
                for (int s = (3 * round + m + e) % ROUNDS; s < PC_SILHOUETTE_SAMPLES; s += ROUNDS) {
                    rays++;
                    sum += ray_residual(&instants[m], e,
                                        pc_from_footage(&view->pixel_map, view->map->samples[s]));
                }
            }
    return sum / pc_maxf(rays, 1);
}

static bool is_significant(float before, float after, int count)
{
    (void)count;
    return after < 0.5F * before;
}

struct pc_consistency_metric pc_silhouette_metric(const struct pc_silhouette_set *silhouettes,
                                                  const struct pc_cameras *cameras)
{
    struct pc_consistency_metric metric = {cameras,
                                           silhouettes,
                                           cost,
                                           is_significant,
                                           .pass_cost = silhouettes->from_motion ? 0.07F : 0.06F,
                                           .fail_cost = silhouettes->from_motion ? 1 : 0.5F,
                                           .outlier_cost =
                                               silhouettes->from_motion ? INFINITY : 0.9F,
                                           .least_shift = silhouettes->from_motion ? 0.05F : 0.022F,
                                           .similarity_share = silhouettes->from_motion ? 0.65F : 0,
                                           .step = 0.05F,
                                           .reach = 4};
    struct pc_hypothesis hypotheses[PC_GROUP_SIZE];
    int count = pc_spread_group(cameras, hypotheses);
    struct instant instant;
    for (int m = 0; m < silhouettes->sampled_count && metric.size == 0; m++)
        if (gather_views(&metric, m, hypotheses, count, &instant)) {
            metric.middle = instant.middle;
            metric.size = 2 * instant.radius;
        }
    return metric;
}
