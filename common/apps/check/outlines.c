/* The ray through a pixel of one silhouette passes through the subject, so somewhere along it every
 * other camera sees it inside its own. A ray's miss is the least, over its depth, of the greatest
 * distance from another silhouette. The misfit is the mean miss, capped, over a sample of rays. */
#include "apps/check/outlines.h"

#include "base/memory.h"
#include "camera/triangulate.h"
#include "math/statistics.h"

enum { DEPTHS = 80 };

/* In radii of the subject: the depth that is searched each way, and the miss that counts in full.
 */
static const float DEPTH_REACH = 1.4F, WORST_MISS = 0.1F;

struct eye {
    struct pc_overlay overlay;
    const struct pc_sketch *sketch;
    float per_pixel; /* the share of the worst miss */
};

struct moment {
    int count;
    struct eye eyes[PC_GROUP];
    pc_vec3 middle;
    float radius;
};

static void find_subject(const struct pc_rig *rig, struct moment *moment)
{
    struct pc_sighting sightings[PC_GROUP];
    float radii[PC_GROUP];
    for (int e = 0; e < moment->count; e++) {
        const struct eye *eye = &moment->eyes[e];
        sightings[e] = (struct pc_sighting){(int)(eye->overlay.camera - rig->cameras),
                                            pc_from_footage(&eye->overlay, eye->sketch->centroid),
                                            1, eye->sketch->radius / 2};
    }
    if (!pc_triangulate(rig, sightings, moment->count, &moment->middle))
        moment->middle = pc_rig_focus(rig);
    for (int e = 0; e < moment->count; e++) {
        struct eye *eye = &moment->eyes[e];
        eye->per_pixel = pc_distance(eye->overlay.camera->centre, moment->middle) /
                         (pc_camera_focal(eye->overlay.camera) * fabsf(eye->overlay.factor.x));
        radii[e] = eye->sketch->radius * eye->per_pixel;
    }
    moment->radius = pc_quantile(radii, moment->count, 0.6F);
    for (int e = 0; e < moment->count; e++)
        moment->eyes[e].per_pixel /= WORST_MISS * moment->radius;
}

/* False if fewer than two of the cameras see anything. */
static bool look(const struct pc_exhibits *exhibits, int m, const struct pc_pairing *pairings,
                 int count, struct moment *moment)
{
    const struct pc_outlines *outlines = exhibits->data;
    moment->count = 0;
    for (int p = 0; p < count; p++) {
        const struct pc_sketch *sketch =
            &outlines->sketches[m * exhibits->rig->count + pairings[p].source];
        if (sketch->area > 0)
            moment->eyes[moment->count++] =
                (struct eye){pc_overlay_of(exhibits->rig, pairings[p]), sketch, 0};
    }
    if (moment->count >= 2)
        find_subject(exhibits->rig, moment);
    return moment->count >= 2 && moment->radius > 0;
}

static float miss_of_ray(const struct moment *moment, int own, pc_vec2 pixel)
{
    const struct pc_camera *camera = moment->eyes[own].overlay.camera;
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
        pc_project_points(eye->overlay.camera, points, tried, seen);
        for (int d = 0; d < tried; d++) {
            pc_vec3 at = pc_to_footage(&eye->overlay, seen[d]);
            bool sees = pc_in_view(eye->overlay.source, at, 0);
            points[alive] = points[d];
            witnesses[alive] = witnesses[d] + sees;
            misses[alive] = pc_maxf(
                misses[d], sees ? eye->per_pixel * pc_sketch_distance(eye->sketch, at.x, at.y) : 0);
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
static float misfit(const struct pc_exhibits *exhibits, const struct pc_pairing *pairings,
                    int count, float bar)
{
    enum { ROUNDS = 7 };
    const struct pc_outlines *outlines = exhibits->data;
    struct moment moments[PC_MOST_MOMENTS];
    int moment_count = 0;
    for (int m = 0; m < outlines->moment_count; m++)
        moment_count += look(exhibits, m, pairings, count, &moments[moment_count]);
    float sum = 0, rays = 0;
    for (int round = 0; round < ROUNDS && sum <= bar * rays + sqrtf(rays) / 2; round++)
        for (int m = 0; m < moment_count; m++)
            for (int e = 0; e < moments[m].count; e++) {
                const struct eye *eye = &moments[m].eyes[e];
                for (int s = (3 * round + m + e) % ROUNDS; s < PC_SKETCH_SAMPLES; s += ROUNDS) {
                    rays++;
                    sum += miss_of_ray(&moments[m], e,
                                       pc_from_footage(&eye->overlay, eye->sketch->samples[s]));
                }
            }
    return sum / pc_maxf(rays, 1);
}

static bool is_decisive(float before, float after, int count)
{
    (void)count;
    return after < 0.5F * before;
}

struct pc_exhibits pc_outline_exhibits(const struct pc_outlines *outlines, const struct pc_rig *rig)
{
    struct pc_exhibits exhibits = {rig,
                                   outlines,
                                   misfit,
                                   is_decisive,
                                   .harmless = outlines->are_rough ? 0.1F : 0.06F,
                                   .hopeless = outlines->are_rough ? 1 : 0.5F,
                                   .stray = outlines->are_rough ? INFINITY : 0.9F,
                                   .least_shift = outlines->are_rough ? 0.05F : 0.022F,
                                   .step = 0.05F,
                                   .reach = 4};
    struct pc_pairing pairings[PC_GROUP];
    int count = pc_spread_group(rig, pairings);
    struct moment moment;
    for (int m = 0; m < outlines->moment_count && exhibits.size == 0; m++)
        if (look(&exhibits, m, pairings, count, &moment)) {
            exhibits.middle = moment.middle;
            exhibits.size = 2 * moment.radius;
        }
    return exhibits;
}
