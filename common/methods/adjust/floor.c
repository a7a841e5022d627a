#include "methods/adjust/floor.h"

#include "base/memory.h"
#include "camera/triangulate.h"
#include "math/statistics.h"
#include "solve/robust.h"

enum { PATCH = 16, SPACING = 12, MOST_SIDE = 420, MOST_REACH = 12, LEAST_PATCHES = 8 };

/* A match has at least this correlation, and no other peak has more than that share of it. */
static const float LEAST_CORRELATION = 0.62F, MOST_RIVAL = 0.8F;

/* The peak must fall off in every direction, as that of a line does not. */
static const float LEAST_ROUNDNESS = 0.15F;

static const float TEXEL_SIGMA = 0.15F; /* what a match errs by */

static bool stands(const struct pc_sampled_landmark *points)
{
    return points[PC_L_ANKLE].is_known && points[PC_L_ANKLE + 1].is_known &&
           points[PC_L_SHOULDER].is_known && points[PC_L_SHOULDER + 1].is_known;
}

bool pc_guess_floor(const struct pc_samples *samples, const struct pc_cameras *cameras,
                    struct pc_floor *floor)
{
    const float ankle_height = 0.045F, snap_degrees = 12, reach = 1.3F;
    pc_vec3 *ankles = PC_NEW(pc_vec3, 2 * samples->count), upright = {0}, middle = {0};
    float *heights = PC_NEW(float, samples->count);
    int count = 0;
    for (int s = 0; s < samples->count; s++) {
        const struct pc_sampled_landmark *points = samples->items[s].people->landmarks;
        for (int side = 0; stands(points) && side < 2; side++) {
            ankles[count++] = points[PC_L_ANKLE + side].position;
            upright =
                pc_add(upright, pc_sub(points[PC_L_SHOULDER + side].position, ankles[count - 1]));
        }
    }
    pc_vec3 up =
        pc_nearby_axis(pc_unit(pc_add(pc_unit(upright), pc_cameras_up(cameras))), snap_degrees);
    for (int i = 0; i < count; i++)
        middle = pc_lerp(middle, ankles[i], 1 / (float)(i + 1));
    for (int i = 0; i < count; i += 2)
        heights[i / 2] = pc_minf(pc_dot(pc_sub(ankles[i], middle), up),
                                 pc_dot(pc_sub(ankles[i + 1], middle), up));
    float height = pc_quantile(heights, count / 2, 0.3F) - ankle_height * samples->size;
    *floor = (struct pc_floor){pc_add_scaled(middle, up, height), up, reach * samples->size};
    PC_FREE(ankles, heights);
    return count > 0 && pc_length(up) > 0;
}

/* One camera's map, with the sum of squares of the patch at each texel; 0 unless it is all seen. */
struct map {
    int16_t *texels;
    float *energies;
};

static void sum_energies(struct map *map, int side)
{
    const int64_t unseen = (int64_t)1 << 32;
    int64_t *sums = PC_NEW(int64_t, (side + 1) * (side + 1));
    map->energies = PC_NEW(float, side *side);
    for (int y = 0, stride = side + 1; y < side; y++)
        for (int x = 0; x < side; x++) {
            int64_t texel = map->texels[y * side + x], *sum = &sums[(y + 1) * stride + x + 1];
            *sum = sum[-1] + sum[-stride] - sum[-stride - 1] +
                   (texel == PC_UNSEEN_TEXEL ? unseen : texel * texel);
            if (x < PATCH - 1 || y < PATCH - 1)
                continue;
            int64_t energy = *sum - sum[-PATCH] - sum[-PATCH * stride] + sum[-PATCH * (stride + 1)];
            map->energies[(y - PATCH + 1) * side + x - PATCH + 1] =
                energy < unseen ? (float)energy : 0;
        }
    free(sums);
}

static float correlation(const struct map *a, int at_a, const struct map *b, int at_b, int side)
{
    if (!(b->energies[at_b] > 0))
        return -1;
    int32_t sum = 0;
    for (int y = 0; y < PATCH; y++)
        for (int x = 0; x < PATCH; x++)
            sum += a->texels[at_a + y * side + x] * b->texels[at_b + y * side + x];
    return (float)sum / sqrtf(a->energies[at_a] * b->energies[at_b]);
}

static bool is_peak(const float *score, int stride)
{
    for (int j = -1; j <= 1; j++)
        for (int i = -1; i <= 1; i++)
            if (score[j * stride + i] > *score || score[j * stride + i] == -1)
                return false;
    return true;
}

/* The top of the paraboloid through a peak and its neighbours. */
static bool interpolate_peak(const float *score, int stride, pc_vec2 *shift)
{
    float x = (score[1] - score[-1]) / 2, y = (score[stride] - score[-stride]) / 2;
    float xx = 2 * *score - score[1] - score[-1], yy = 2 * *score - score[stride] - score[-stride];
    float xy = (score[stride - 1] + score[1 - stride] - score[stride + 1] - score[-stride - 1]) / 4;
    float determinant = xx * yy - xy * xy;
    *shift = (pc_vec2){(yy * x - xy * y) / determinant, (xx * y - xy * x) / determinant};
    return determinant > LEAST_ROUNDNESS * pc_square(xx + yy) && fabsf(shift->x) < 1 &&
           fabsf(shift->y) < 1;
}

/* Where the patch of `a` at a texel lies in `b`. */
static bool find_shift(const struct map *a, const struct map *b, int at, int side, int reach,
                       pc_vec2 *shift)
{
    float scores[(2 * MOST_REACH + 1) * (2 * MOST_REACH + 1)] = {0}, rival = 0;
    int width = 2 * reach + 1, best = 0;
    for (int i = 0; i < width * width; i++) {
        scores[i] =
            correlation(a, at, b, at + (i / width - reach) * side + i % width - reach, side);
        best = scores[i] > scores[best] ? i : best;
    }
    int column = best % width - reach, row = best / width - reach;
    if (scores[best] < LEAST_CORRELATION || abs(column) == reach || abs(row) == reach ||
        !is_peak(&scores[best], width))
        return false;
    for (int j = 1; j < width - 1; j++)
        for (int i = j * width + 1; i < (j + 1) * width - 1; i++)
            if (i != best && scores[i] > rival && is_peak(&scores[i], width))
                rival = scores[i];
    if (rival > MOST_RIVAL * scores[best] || !interpolate_peak(&scores[best], width, shift))
        return false;
    *shift = (pc_vec2){shift->x + (float)column, shift->y + (float)row};
    return true;
}

struct matching {
    struct pc_floor_grid grid;
    struct pc_cameras cameras;
    struct map maps[PC_MAX_CAMERAS];
    int reach;
};

/* Matches a patch of one camera in all the others. Returns how many views it then has. */
static int match_from(const struct matching *matching, int reference, int x, int y,
                      struct pc_observation *views)
{
    const float middle = (PATCH - 1) / 2.0F;
    const struct pc_floor_grid *grid = &matching->grid;
    int at = y * grid->side + x, count = 0;
    for (int c = 0; c < matching->cameras.count; c++) {
        pc_vec2 shift = {0};
        if (c != reference && !(matching->maps[c].energies[at] > 0 &&
                                find_shift(&matching->maps[reference], &matching->maps[c], at,
                                           grid->side, matching->reach, &shift)))
            continue;
        const struct pc_camera *camera = &matching->cameras.items[c];
        pc_vec3 point =
            pc_floor_point(grid, (float)x + middle + shift.x, (float)y + middle + shift.y);
        pc_vec3 pixel = pc_project(camera, point);
        float texel = grid->texel * pc_pixels_per_metre(camera, point);
        views[count++] = (struct pc_observation){
            c, {pixel.x, pixel.y}, 1 / texel, (float)matching->reach * texel};
    }
    return count;
}

/* An actor may hide a patch from one camera, so two are tried as the reference. They take turns. */
static int match_patch(const struct matching *matching, int node, int x, int y,
                       struct pc_observation *views)
{
    int count = 0, camera_count = matching->cameras.count;
    for (int k = 0, tries = 0; k < camera_count && tries < 2 && count < 2; k++) {
        int reference = (node + k) % camera_count;
        if (matching->maps[reference].energies[y * matching->grid.side + x] > 0) {
            count = match_from(matching, reference, x, y, views);
            tries++;
        }
    }
    return count;
}

void pc_forget_floor(struct pc_evidence *evidence)
{
    evidence->bundle.point_count = evidence->limbs.points;
    evidence->bundle.observation_count = evidence->limbs.observations;
}

static void add_patch(struct pc_bundle *bundle, const struct pc_cameras *cameras,
                      const struct pc_observation *views, int count)
{
    pc_vec3 position;
    if (!pc_triangulate(cameras, views, count, &position))
        return;
    int point = pc_bundle_add_point(bundle, pc_widened(position), false);
    for (const struct pc_observation *view = views; view < views + count; view++)
        pc_bundle_observe(bundle, (struct pc_bundle_observation){
                                      .camera = view->camera,
                                      .point = point,
                                      .pixel = view->pixel,
                                      .sigma = PC_CORRELATION * TEXEL_SIGMA / view->weight});
}

int pc_match_floor(struct pc_evidence *evidence, const struct pc_floor *floor,
                   const struct pc_stills *stills, struct pc_floor_search search)
{
    struct matching matching = {.reach = pc_min(search.reach, MOST_REACH)};
    pc_evidence_cameras(evidence, &matching.cameras);
    float texel = pc_maxf(search.texel * evidence->size,
                          1.5F * pc_cameras_pixel_size(&matching.cameras, floor->middle));
    int side = (int)pc_clampf(2 * floor->radius / texel, PATCH + 2 * MOST_REACH, MOST_SIDE),
        camera_count = matching.cameras.count;
    matching.grid = (struct pc_floor_grid){floor->middle, floor->up, texel, side};
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < camera_count; c++) {
        matching.maps[c].texels =
            pc_map_floor(&matching.grid, &matching.cameras.items[c], &stills[c]);
        sum_energies(&matching.maps[c], side);
    }

    int across = (side - PATCH - 2 * matching.reach) / SPACING + 1, node_count = across * across;
    int *counts = PC_NEW(int, node_count);
    struct pc_observation *views = PC_NEW(struct pc_observation, node_count * camera_count);
#pragma omp parallel for schedule(dynamic, 8)
    for (int node = 0; node < node_count; node++)
        counts[node] =
            match_patch(&matching, node, matching.reach + node % across * SPACING,
                        matching.reach + node / across * SPACING, &views[node * camera_count]);
    pc_forget_floor(evidence);
    for (int node = 0; node < node_count; node++)
        add_patch(&evidence->bundle, &matching.cameras, &views[node * camera_count], counts[node]);

    for (int c = 0; c < camera_count; c++)
        PC_FREE(matching.maps[c].texels, matching.maps[c].energies);
    PC_FREE(counts, views, matching.cameras.items);
    return evidence->bundle.point_count - evidence->limbs.points;
}

/* Fits height = a + b x + c y by IRLS, with a Geman-McClure loss that narrows. */
int pc_fit_floor(const struct pc_evidence *evidence, struct pc_floor *floor)
{
    static const float scales[] = {0.08F, 0.04F, 0.02F,
                                   0.02F, 0.01F, 0.01F}; /* in a person's size */
    const struct pc_bundle *bundle = &evidence->bundle;
    pc_vec3 right = pc_perpendicular(floor->up), ahead = pc_cross(floor->up, right), plane = {0};
    int count = 0;
    for (int round = 0; round < PC_COUNT(scales); round++) {
        pc_mat3 normal = pc_mat3_add_scaled((pc_mat3){0}, PC_IDENTITY, 0.01F);
        pc_vec3 sum = {0};
        float scale = scales[round] * evidence->size;
        count = 0;
        for (int i = evidence->limbs.points; i < bundle->point_count; i++) {
            pc_vec3 point = pc_sub(pc_narrowed(bundle->points[i].position), floor->middle);
            pc_vec3 terms = {1, pc_dot(point, right) / evidence->size,
                             pc_dot(point, ahead) / evidence->size};
            float height = pc_dot(point, floor->up), residual = height - pc_dot(plane, terms);
            float weight = pc_geman_mcclure_weight(pc_square(residual), pc_square(scale));
            normal = pc_add_outer(normal, pc_scale(terms, weight), terms);
            sum = pc_add_scaled(sum, terms, weight * height);
            count += fabsf(residual) < scale;
        }
        pc_solve3(normal, sum, &plane);
    }
    if (count < LEAST_PATCHES)
        return 0;
    floor->middle = pc_add_scaled(floor->middle, floor->up, plane.x);
    floor->up = pc_unit(pc_add_scaled(pc_add_scaled(floor->up, right, -plane.y / evidence->size),
                                      ahead, -plane.z / evidence->size));
    return count;
}
