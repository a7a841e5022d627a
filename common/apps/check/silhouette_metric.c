/* The ray through a pixel of one silhouette passes through the subject, so somewhere along it every
 * other camera sees it inside its own. A ray's miss is the least, over its depth, of the greatest
 * distance from another silhouette. The misfit is the mean miss, capped, over a sample of rays. */
#include "apps/check/silhouette_metric.h"

#include "base/memory.h"
#include "camera/triangulate.h"
#include "math/statistics.h"

enum { DEPTHS = 80 };

/* In radii of the subject: the depth that is searched each way, and the miss that counts in full.
 */
static const float DEPTH_REACH = 1.4F, WORST_MISS = 0.1F;

struct eye {
    struct pc_pixel_map pixel_map;
    const struct pc_distance_map *map;
    float per_pixel; /* the share of the worst miss */
};

struct moment {
    int count;
    struct eye eyes[PC_GROUP_SIZE];
    pc_vec3 middle;
    float radius;
};

static void find_subject(const struct pc_cameras *cameras, struct moment *moment)
{
    struct pc_observation observations[PC_GROUP_SIZE];
    float radii[PC_GROUP_SIZE];
    for (int e = 0; e < moment->count; e++) {
        const struct eye *eye = &moment->eyes[e];
        observations[e] = (struct pc_observation){
            (int)(eye->pixel_map.camera - cameras->items),
            pc_from_footage(&eye->pixel_map, eye->map->centroid), 1, eye->map->radius / 2};
    }
    if (!pc_triangulate(cameras, observations, moment->count, &moment->middle))
        moment->middle = pc_cameras_focus(cameras);
    for (int e = 0; e < moment->count; e++) {
        struct eye *eye = &moment->eyes[e];
        eye->per_pixel = pc_distance(eye->pixel_map.camera->centre, moment->middle) /
                         (pc_camera_focal(eye->pixel_map.camera) * fabsf(eye->pixel_map.factor.x));
        radii[e] = eye->map->radius * eye->per_pixel;
    }
    moment->radius = pc_quantile(radii, moment->count, 0.6F);
    for (int e = 0; e < moment->count; e++)
        moment->eyes[e].per_pixel /= WORST_MISS * moment->radius;
}

/* False if fewer than two of the cameras see anything. */
static bool look(const struct pc_consistency_metric *metric, int m,
                 const struct pc_hypothesis *hypotheses, int count, struct moment *moment)
{
    const struct pc_silhouette_set *silhouettes = metric->data;
    moment->count = 0;
    for (int p = 0; p < count; p++) {
        const struct pc_distance_map *map =
            &silhouettes->maps[m * metric->cameras->count + hypotheses[p].source];
        if (map->area > 0)
            moment->eyes[moment->count++] =
                (struct eye){pc_pixel_map_of(metric->cameras, hypotheses[p]), map, 0};
    }
    if (moment->count >= 2)
        find_subject(metric->cameras, moment);
    return moment->count >= 2 && moment->radius > 0;
}

static float miss_of_ray(const struct moment *moment, int own, pc_vec2 pixel)
{
    const struct pc_camera *camera = moment->eyes[own].pixel_map.camera;
    pc_vec3 way =
        pc_unit(pc_sub(pc_unproject(camera, (pc_vec3){pixel.x, pixel.y, 1}), camera->centre));
    float nearest = pc_dot(way, pc_sub(moment->middle, camera->centre)), misses[DEPTHS] = {0};
    pc_vec3 points[DEPTHS], seen[DEPTHS];
    int witnesses[DEPTHS] = {0}, alive = DEPTHS;
    for (int d = 0; d < DEPTHS; d++)
        points[d] = pc_add_scaled(camera->centre, way,
                                  nearest + DEPTH_REACH * moment->radius *
                                                (2 * (float)d / (DEPTHS - 1) - 1));
    for (int e = 0; e < moment->count; e++) {
        const struct eye *eye = &moment->eyes[e];
        int tried = e == own ? 0 : alive;
        alive -= tried;
        pc_project_points(eye->pixel_map.camera, points, tried, seen);
        for (int d = 0; d < tried; d++) {
            pc_vec3 at = pc_to_footage(&eye->pixel_map, seen[d]);
            bool sees = pc_in_view(eye->pixel_map.source, at, 0);
            points[alive] = points[d];
            witnesses[alive] = witnesses[d] + sees;
            misses[alive] = pc_maxf(
                misses[d], sees ? eye->per_pixel * pc_distance_map_at(eye->map, at.x, at.y) : 0);
            alive += misses[alive] < 1;
        }
    }
    float least = 1;
    for (int d = 0; d < alive; d++)
        if (2 * witnesses[d] >= moment->count - 1)
            least = pc_minf(least, misses[d]);
    return least;
}

/* Each round takes a few more samples of every moment. */
static float cost(const struct pc_consistency_metric *metric,
                  const struct pc_hypothesis *hypotheses, int count, float bound)
{
    enum { ROUNDS = 7 };
    const struct pc_silhouette_set *silhouettes = metric->data;
    struct moment moments[PC_MAX_SAMPLED_FRAMES];
    int sampled_count = 0;
    for (int m = 0; m < silhouettes->sampled_count; m++)
        sampled_count += look(metric, m, hypotheses, count, &moments[sampled_count]);
    float sum = 0, rays = 0;
    for (int round = 0; round < ROUNDS && sum <= bound * rays + sqrtf(rays) / 2; round++)
        for (int m = 0; m < sampled_count; m++)
            for (int e = 0; e < moments[m].count; e++) {
                const struct eye *eye = &moments[m].eyes[e];
                for (int s = (3 * round + m + e) % ROUNDS; s < PC_SILHOUETTE_SAMPLES; s += ROUNDS) {
                    rays++;
                    sum += miss_of_ray(&moments[m], e,
                                       pc_from_footage(&eye->pixel_map, eye->map->samples[s]));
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
                                           .pass_cost = silhouettes->from_motion ? 0.1F : 0.06F,
                                           .fail_cost = silhouettes->from_motion ? 1 : 0.5F,
                                           .outlier_cost =
                                               silhouettes->from_motion ? INFINITY : 0.9F,
                                           .least_shift = silhouettes->from_motion ? 0.05F : 0.022F,
                                           .step = 0.05F,
                                           .reach = 4};
    struct pc_hypothesis hypotheses[PC_GROUP_SIZE];
    int count = pc_spread_group(cameras, hypotheses);
    struct moment moment;
    for (int m = 0; m < silhouettes->sampled_count && metric.size == 0; m++)
        if (look(&metric, m, hypotheses, count, &moment)) {
            metric.middle = moment.middle;
            metric.size = 2 * moment.radius;
        }
    return metric;
}
