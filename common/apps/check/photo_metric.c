/* Where a mesh is right, the colour difference between two nearby points of it is alike in all the
 * cameras that see both, and in its own colours. The measure is the normalised cross-correlation
 * (NCC) of those differences; plain colours would not do, since a wall or a horizon looks the same
 * from everywhere. A mesh is wrong if the NCC is no better than chance, or is much better a little
 * to one side. */
#include "apps/check/photo_metric.h"

#include "base/memory.h"
#include "skeleton/template_sdf.h"

enum { SHIFT_REACH = 2 };

/* As shares of the size. */
static const float PAIR_LENGTH = 0.025F, SHIFT_STEP = 0.025F;

static const float LEAST_FACING = 0.35F, LEAST_USED = 0.1F;
static const float SOFT_NORM = 12; /* levels: larger differences all count much the same */
static const float CHANCE = 0.1F, CLEAR_GAIN = 0.25F;

static pc_vec3 soft_normalised(pc_vec3 step)
{
    return pc_scale(step, 1 / (pc_length(step) + SOFT_NORM));
}

static bool is_visible(const struct pc_camera *camera, const struct pc_template_sdf *template_sdf,
                       pc_vec3 point, pc_vec3 normal, float clearance)
{
    pc_vec3 direction = pc_unit(pc_sub(camera->centre, point));
    return pc_dot(direction, normal) > LEAST_FACING &&
           pc_in_view(camera, pc_project(camera, point), 0) &&
           !pc_nearest_intersects(&template_sdf->nearest,
                                  pc_add_scaled(point, direction, clearance), camera->centre);
}

static struct pc_point_pair pair_at(const struct pc_template_sdf *template_sdf,
                                    const struct pc_cameras *cameras, int index, float length)
{
    const struct pc_mesh *mesh = &template_sdf->mesh;
    const struct pc_template_sample *sample = &template_sdf->samples[index];
    pc_vec3 aside = pc_apply(pc_rotation(pc_scale(sample->normal, (float)index)),
                             pc_perpendicular(sample->normal));
    struct pc_surface_point other =
        pc_nearest_find(&template_sdf->nearest, pc_add_scaled(sample->position, aside, length), -1);
    struct pc_point_pair pair = {.ends = {sample->position, other.position},
                                 .colour_step = sample->colour};
    for (int k = 0; mesh->has_colours && k < 3; k++)
        pair.colour_step =
            pc_add_scaled(pair.colour_step,
                          pc_colour_vector(mesh->colours[mesh->triangles[other.item].corner[k]]),
                          -pc_component(other.weights, k));
    pair.colour_step = soft_normalised(pair.colour_step);
    for (int c = 0; c < cameras->count; c++)
        pair.is_seen[c] = is_visible(&cameras->items[c], template_sdf, sample->position,
                                     sample->normal, length / 4) &&
                          is_visible(&cameras->items[c], template_sdf, other.position,
                                     pc_surface_normal(mesh, other), length / 4);
    return pair;
}

/* For n differences s, the products of two distinct ones sum to |sum s|^2 - sum |s|^2, which is at
 * most (n - 1) sum |s|^2. NaN if too few pairs are seen twice. NULL takes every camera as given. */
static float correlation(const struct pc_point_pairs *points,
                         const struct pc_hypothesis *hypotheses, int camera_count, pc_vec3 shift)
{
    struct pc_pixel_map *pixel_maps = PC_NEW(struct pc_pixel_map, camera_count);
    for (int p = 0; p < camera_count; p++)
        pixel_maps[p] =
            pc_pixel_map_of(points->cameras, hypotheses ? hypotheses[p] : pc_null_hypothesis(p));
    float products = 0, most = 0;
    int used = 0;
    for (const struct pc_point_pair *pair = points->pairs; pair < points->pairs + points->count;
         pair++) {
        pc_vec3 sum = points->has_colours ? pair->colour_step : (pc_vec3){0};
        float squares = pc_dot(sum, sum);
        int count = points->has_colours;
        for (const struct pc_pixel_map *view = pixel_maps; view < pixel_maps + camera_count;
             view++) {
            const struct pc_image *picture =
                &points->pictures->images[view->source - points->cameras->items];
            if (!pair->is_seen[view->camera - points->cameras->items] || !pc_image_bytes(picture))
                continue;
            pc_vec3 a = pc_to_footage(view, pc_project(view->camera, pc_add(pair->ends[0], shift)));
            pc_vec3 b = pc_to_footage(view, pc_project(view->camera, pc_add(pair->ends[1], shift)));
            pc_vec3 step = soft_normalised(
                pc_sub(pc_sample_rgb(picture, a.x, a.y), pc_sample_rgb(picture, b.x, b.y)));
            sum = pc_add(sum, step);
            squares += pc_dot(step, step);
            count++;
        }
        if (count < 2)
            continue;
        products += (pc_dot(sum, sum) - squares) / (float)(count - 1);
        most += squares;
        used++;
    }
    free(pixel_maps);
    return (float)used < LEAST_USED * (float)points->count ? NAN : products / pc_maxf(most, 1);
}

bool pc_check_photo_consistency(const struct pc_point_pairs *points, struct pc_error *err)
{
    enum { SIDE = 2 * SHIFT_REACH + 1, SHIFT_COUNT = SIDE * SIDE * SIDE };
    pc_vec3 shifts[SHIFT_COUNT];
    float correlations[SHIFT_COUNT];
#pragma omp parallel for
    for (int i = 0; i < SHIFT_COUNT; i++) {
        int x = i % SIDE - SHIFT_REACH, y = i / SIDE % SIDE - SHIFT_REACH,
            z = i / SIDE / SIDE - SHIFT_REACH;
        shifts[i] = pc_scale((pc_vec3){(float)x, (float)y, (float)z}, SHIFT_STEP * points->size);
        correlations[i] = correlation(points, NULL, points->cameras->count, shifts[i]);
    }
    int best = SHIFT_COUNT / 2;
    float here = correlations[best];
    for (int i = 0; i < SHIFT_COUNT; i++)
        best = correlations[i] > correlations[best] ? i : best;
    if (correlations[best] > here + CLEAR_GAIN)
        return pc_fail(err, "the pictures show the actor about %.2f m away",
                       pc_length(shifts[best]));
    return !(here < CHANCE) || pc_fail(err, "the pictures show something else there");
}

struct pc_point_pairs pc_sample_point_pairs(const struct pc_mesh *mesh, float size, int pair_count,
                                            const struct pc_cameras *cameras,
                                            const struct pc_image_set *pictures)
{
    struct pc_template_sdf template_sdf;
    pc_template_sdf_init(&template_sdf, mesh, pair_count);
    struct pc_point_pairs points = {cameras, pictures, size, .count = template_sdf.sample_count};
    points.pairs = PC_NEW(struct pc_point_pair, pair_count);
#pragma omp parallel for
    for (int i = 0; i < points.count; i++)
        points.pairs[i] = pair_at(&template_sdf, cameras, i, PAIR_LENGTH * size);
    pc_template_sdf_free(&template_sdf);
    return points;
}

static float cost(const struct pc_consistency_metric *metric,
                  const struct pc_hypothesis *hypotheses, int count, float bound)
{
    (void)bound;
    float found = correlation(metric->data, hypotheses, count, (pc_vec3){0});
    return isnan(found) ? 1 : 1 - found;
}

/* One camera has a part in 2 / count of the products. Much of that part must be recovered. */
static bool is_significant(float before, float after, int count)
{
    return 1 - after > PC_CLEAR_CORRELATION && before - after > 0.8F * (1 - after) / (float)count;
}

struct pc_consistency_metric pc_photo_metric(const struct pc_point_pairs *points)
{
    pc_box box = PC_EMPTY_BOX;
    for (int i = 0; i < points->count; i++)
        box = pc_box_with(box, points->pairs[i].ends[0]);
    return (struct pc_consistency_metric){points->cameras,
                                          points,
                                          cost,
                                          is_significant,
                                          .fail_cost = INFINITY,
                                          .outlier_cost = 0.8F,
                                          .middle = pc_box_middle(box),
                                          .size = points->size,
                                          .least_shift = 0.02F,
                                          .step = 0.008F,
                                          .reach = 18};
}
