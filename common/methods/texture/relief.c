/* A texel whose normal tilts by t is brighter in view i by G_i . t, in log level, where G_i is the
 * slope of the shading there (lighting.h) in the texture's own axes. Let y_i be that view's log
 * level less the blend's, G the mean slope, and H the texture's log level less its bilateral mean,
 * which keeps the edges of print out of it. With t = -grad h, the height h in texels minimises the
 * sum over the texels of
 *
 *       mean over i of  ((G_i - G) . t - y_i)^2 / noise^2       photometric stereo
 *     + (G . t - H)^2 / GRAIN^2                                 shape from shading
 *     + (|grad (h - DEPTH H)|^2 + h^2 / REACH^2) / TILT^2.
 *
 * The first term tells relief from paint wherever the surface turns in the light. The second serves
 * where it does not. The third says that dark is deep (Beeler and others, 2010), which is all that
 * an even light tells, and leaves wide shapes to the mesh. PCG solves the normal equations. */
#include "methods/texture/relief.h"

#include "base/memory.h"
#include "math/arrays.h"
#include "methods/texture/tile.h"
#include "solve/pcg.h"
#include "solve/robust.h"

/* In log level: the least noise, the usual fine detail of an albedo, and the bilateral scale. */
static const float NOISE = 0.015F, GRAIN = 0.05F, PRINT = 0.4F;

/* Shading leaves hue alone, so a change of hue counts this much more as print. */
static const float HUE_WEIGHT = 16;

static const float TILT = 0.25F, DEPTH = 2, REACH = 10;
static const float EVEN_SLOPE = 0.15F; /* DEPTH fades where the light is less even than this */

static const float OCCLUDED = 0.6F; /* the share of H that an even light owes to depth */

enum { BLUR_TAPS = 2, BLUR_STEP = 3, ITERATIONS = 30 };

/* The data's energy is t' A t - 2 b . t. */
struct texel {
    float xx, xy, yy;
    pc_vec2 b, slope;
    float detail; /* H */
};

struct problem {
    int size;
    const uint8_t *sureness;
    struct texel *texels;
    pc_vec2 *fluxes;
};

/* The slope on a triangle, along the directions in which x and y grow there. */
static pc_vec2 slope_on(const struct pc_mesh *mesh, const struct pc_texel_map *map, int t,
                        const pc_vec3 *positions, const pc_vec3 *slopes)
{
    const int *corner = mesh->triangles[t].corner;
    pc_vec3 second = pc_sub(positions[corner[1]], positions[corner[0]]);
    pc_vec3 third = pc_sub(positions[corner[2]], positions[corner[0]]);
    pc_vec3 right = pc_add_scaled(pc_scale(second, map->second.x), third, map->third.x);
    pc_vec3 down = pc_add_scaled(pc_scale(second, map->second.y), third, map->third.y);
    pc_vec3 slope = pc_triangle_blend(slopes, mesh->triangles[t], (pc_vec3){1, 1, 1});
    return (pc_vec2){pc_dot(slope, pc_unit(right)) / 3, pc_dot(slope, pc_unit(down)) / 3};
}

static float level_of(const float colours[3][PC_MAX_LANES], int lane)
{
    return pc_maxf(colours[0][lane] + colours[1][lane] + colours[2][lane], 1);
}

/* `slopes` has one for each pose. The spread of the y_i is part of the noise, as it is large where
 * views disagree for other reasons; and few views are worth less than many. */
static void add_stereo(struct texel *own, const struct pc_texel_tile *tile, int lane,
                       const struct pc_views *views, const pc_vec2 *slopes)
{
    float spread = 0, shares = 0;
    for (int i = 0; i < tile->view_count; i++) {
        float weight = tile->views[i].weights[lane];
        pc_vec2 slope = slopes[views->items[tile->views[i].view].pose];
        own->slope = (pc_vec2){own->slope.x + weight * slope.x, own->slope.y + weight * slope.y};
        shares += weight * weight;
    }
    for (int i = 0; i < tile->view_count; i++) {
        float weight = tile->views[i].weights[lane];
        pc_vec2 slope = slopes[views->items[tile->views[i].view].pose];
        float x = slope.x - own->slope.x, y = slope.y - own->slope.y;
        float excess = level_of(tile->views[i].colours, lane) / level_of(tile->colours, lane) - 1;
        own->xx += weight * x * x;
        own->xy += weight * x * y;
        own->yy += weight * y * y;
        own->b = (pc_vec2){own->b.x + weight * x * excess, own->b.y + weight * y * excess};
        spread += weight * excess * excess;
    }
    float trust = 1 / (NOISE * NOISE + spread * shares);
    *own = (struct texel){trust * own->xx,
                          trust * own->xy,
                          trust * own->yy,
                          {trust * own->b.x, trust * own->b.y},
                          .slope = own->slope};
}

struct comparison {
    const struct pc_baker *baker;
    const struct pc_views *views;
    pc_vec2 *slopes; /* for each triangle and pose */
    struct texel *texels;
};

static void compare_tile(void *context, const struct pc_texel_tile *tile)
{
    const struct comparison *all = context;
    for (int lane = 0; lane < PC_MAX_LANES; lane++) {
        int i = tile->places[lane];
        if (i >= 0 && all->baker->sureness[i])
            add_stereo(&all->texels[i], tile, lane, all->views,
                       &all->slopes[all->baker->texels.triangles[i] * all->views->pose_count]);
    }
}

static void compare_views(struct problem *problem, const struct pc_baker *baker,
                          const struct pc_mesh *mesh, const struct pc_views *views,
                          const struct pc_lighting_fit *lighting)
{
    int poses = views->pose_count;
    struct comparison all = {baker, views, PC_NEW(pc_vec2, mesh->triangle_count * poses),
                             problem->texels};
#pragma omp parallel for
    for (int t = 0; t < mesh->triangle_count; t++)
        for (int f = 0; f < poses; f++)
            all.slopes[t * poses + f] = slope_on(mesh, &baker->texels.maps[t], t,
                                                 views->poses[f].positions, lighting->slopes[f]);
    pc_blend_tiles(&baker->texels, mesh, views, &baker->alignment, compare_tile, &all);
    free(all.slopes);
}

static float detail_at(const struct pc_baker *baker, const float logs[256], int x, int y)
{
    int size = baker->texels.size, reach = BLUR_TAPS * BLUR_STEP;
    pc_colour own = baker->colours[y * size + x];
    float sum = 0, total = 0;
    for (int j = y - reach; j <= y + reach; j += BLUR_STEP)
        for (int i = x - reach; i <= x + reach; i += BLUR_STEP) {
            if (pc_min(i, j) < 0 || pc_max(i, j) >= size || !baker->sureness[j * size + i])
                continue;
            pc_colour other = baker->colours[j * size + i];
            pc_vec3 step = {logs[own.red] - logs[other.red], logs[own.green] - logs[other.green],
                            logs[own.blue] - logs[other.blue]};
            float grey = (step.x + step.y + step.z) / 3;
            float hue = pc_distance_squared(step, (pc_vec3){grey, grey, grey});
            float weight = pc_tukey_weight(grey * grey + HUE_WEIGHT * hue, PRINT * PRINT);
            sum += weight * grey;
            total += weight;
        }
    return sum / total;
}

static void add_shading(struct problem *problem, const struct pc_baker *baker)
{
    float logs[256];
    for (int i = 0; i < 256; i++)
        logs[i] = logf((float)i + PC_BLACK_LEVEL);
#pragma omp parallel for schedule(dynamic, 8)
    for (int y = 0; y < problem->size; y++)
        for (int x = 0, i = y * problem->size; x < problem->size; x++, i++) {
            if (!baker->sureness[i])
                continue;
            struct texel *own = &problem->texels[i];
            own->detail = detail_at(baker, logs, x, y) * (float)baker->sureness[i] / UINT8_MAX;
            pc_vec2 g = {own->slope.x / GRAIN, own->slope.y / GRAIN};
            own->xx += g.x * g.x + 1 / (TILT * TILT);
            own->xy += g.x * g.y;
            own->yy += g.y * g.y + 1 / (TILT * TILT);
            own->b.x += g.x * own->detail / GRAIN;
            own->b.y += g.y * own->detail / GRAIN;
        }
}

/* A height lies at the top left corner of its texel, so that a gradient is at the centre. The last
 * row and column have none. */
static pc_vec2 gradient_at(const float *heights, int size, int i)
{
    float a = heights[i], b = heights[i + 1], c = heights[i + size], d = heights[i + size + 1];
    return (pc_vec2){(b - a + d - c) / 2, (c - a + d - b) / 2};
}

/* Applies the transpose of the gradient to the fluxes. */
static void spread_fluxes(const struct problem *problem, float *to)
{
    int size = problem->size;
#pragma omp parallel for
    for (int i = size + 1; i < size * size; i++) {
        const pc_vec2 *own = &problem->fluxes[i];
        pc_vec2 a = own[-size - 1], b = own[-size], c = own[-1], d = *own;
        to[i] += (a.x + a.y - b.x + b.y + c.x - c.y - d.x - d.y) / 2;
    }
}

static bool has_gradient(const struct problem *problem, int x, int y)
{
    return pc_min(x, y) > 0 && pc_max(x, y) < problem->size - 1 &&
           problem->sureness[y * problem->size + x];
}

static float multiply(void *context, const float *heights, float *product)
{
    struct problem *problem = context;
    int size = problem->size;
#pragma omp parallel for
    for (int y = 0; y < size; y++)
        for (int x = 0, i = y * size; x < size; x++, i++) {
            product[i] = heights[i] / pc_square(REACH * TILT);
            if (!has_gradient(problem, x, y))
                continue;
            const struct texel *own = &problem->texels[i];
            pc_vec2 g = gradient_at(heights, size, i);
            problem->fluxes[i] =
                (pc_vec2){own->xx * g.x + own->xy * g.y, own->xy * g.x + own->yy * g.y};
        }
    spread_fluxes(problem, product);
    return pc_array_dot(heights, product, size * size);
}

static float evenness(const struct texel *own)
{
    return pc_cauchy_weight(pc_square(own->slope.x) + pc_square(own->slope.y),
                            EVEN_SLOPE * EVEN_SLOPE);
}

static void set_up(struct problem *problem, float *rhs, float *inverse_diagonal)
{
    int size = problem->size;
    for (int y = 0; y < size; y++)
        for (int x = 0, i = y * size; x < size; x++, i++) {
            if (!has_gradient(problem, x, y))
                continue;
            const struct texel *own = &problem->texels[i];
            float deep = evenness(own) * DEPTH / (2 * TILT * TILT);
            problem->fluxes[i] =
                (pc_vec2){deep * (own[1].detail - own[-1].detail) - own->b.x,
                          deep * (own[size].detail - own[-size].detail) - own->b.y};
            for (int k = 0; k < 4; k++)
                inverse_diagonal[i + k % 2 + k / 2 * size] += (own->xx + own->yy) / 4;
        }
    spread_fluxes(problem, rhs);
    for (int i = 0; i < size * size; i++)
        inverse_diagonal[i] = 1 / (inverse_diagonal[i] + 1 / pc_square(REACH * TILT));
}

void pc_find_relief(struct pc_relief *relief, const struct pc_baker *baker,
                    const struct pc_mesh *mesh, const struct pc_views *views,
                    const struct pc_lighting_fit *lighting)
{
    int size = baker->texels.size, count = pc_padded(size * size);
    *relief = (struct pc_relief){PC_NEW(pc_vec2, count), PC_NEW(float, count)};
    if (!views->count)
        return;
    struct problem problem = {size, baker->sureness, PC_NEW(struct texel, count), relief->tilts};
    compare_views(&problem, baker, mesh, views, lighting);
    add_shading(&problem, baker);

    struct pc_pcg pcg;
    pc_pcg_init(&pcg, count);
    float *heights = PC_NEW(float, count), *inverse_diagonal = PC_NEW(float, count);
    PC_ZERO(pcg.residual, count);
    PC_ZERO(pcg.product, count);
    set_up(&problem, pcg.residual, inverse_diagonal);
    struct pc_pcg_problem equations = {&problem, multiply, inverse_diagonal, .tolerance = 0.01F};
    pc_pcg_solve(&pcg, &equations, ITERATIONS, heights);
    for (int y = 0; y < size; y++)
        for (int x = 0, i = y * size; x < size; x++, i++)
            if (has_gradient(&problem, x, y)) {
                const struct texel *own = &problem.texels[i];
                pc_vec2 g = gradient_at(heights, size, i);
                relief->tilts[i] = (pc_vec2){-g.x, -g.y};
                relief->shading[i] = OCCLUDED * evenness(own) * own->detail - own->slope.x * g.x -
                                     own->slope.y * g.y;
            }
    pc_pcg_free(&pcg);
    PC_FREE(problem.texels, heights, inverse_diagonal);
}

void pc_relief_free(struct pc_relief *relief)
{
    PC_FREE(relief->tilts, relief->shading);
}
