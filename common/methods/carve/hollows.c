#include "methods/carve/hollows.h"

#include "base/memory.h"
#include "mesh/morton.h"
#include "mesh/topology.h"
#include "methods/carve/sweep.h"
#include "render/gains.h"
#include "solve/robust.h"

enum { NORMAL_PASSES = 6, AGGREGATION_PASSES = 8, BATCH = 256 };

/* Costs are summed over frames and neighbours. With this many frames, they take the vertices in
 * turns. */
enum { MANY_FRAMES = 8 };

/* A minimum's weight goes by how much the cost rises from it, as a share of its own plus a floor in
 * levels. Less than the least rise is chance. */
static const float COST_FLOOR = 6, LEAST_RISE = 0.1F;

static const float PRIOR_WEIGHT = 0.01F, OUTLIER_STEPS = 2;
enum { CONVEX_PASSES = 15, PASSES = 40 };

/* Diffusion lowers the peaks of what has to be taken back. */
static const float BACKING_FACTOR = 1.5F;
enum { BACKING_ROUNDS = 3, BACKING_PASSES = 6 };

static const float NEAR_SURFACE = 1.5F; /* voxels: how far the field is a true distance */

struct sweep {
    const struct pc_carve_input *input;
    float stride; /* metres */
    int turns;
    struct pc_mesh surface, posed;
    struct pc_csr neighbours;
    int *tracked;        /* for each vertex of the surface, the tracked one that it moves with */
    pc_vec3 *directions; /* smoothed normals */
    struct pc_depth_costs *costs;
    float *weights;
    struct pc_vertex_visibility *visibilities;
};

/* Averages rows of floats with those of the neighbouring vertices. */
static PC_INLINE void diffuse(const struct pc_csr *neighbours, float *values, int width, int passes)
{
    float *before = PC_NEW(float, neighbours->count *width);
    for (int pass = 0; pass < passes; pass++) {
        PC_COPY(before, values, neighbours->count * width);
#pragma omp parallel for
        for (int v = 0; v < neighbours->count; v++) {
            float *restrict row = &values[v * width];
            for (int n = neighbours->start[v]; n < neighbours->start[v + 1]; n++)
                for (int i = 0; i < width; i++)
                    row[i] += before[neighbours->items[n] * width + i];
            float share = 1 / (float)(1 + pc_csr_row_size(neighbours, v));
            for (int i = 0; i < width; i++)
                row[i] *= share;
        }
    }
    free(before);
}

static void add_frame_costs(struct sweep *sweep, const struct pc_carve_frame *frame, int turn)
{
    struct pc_warp *warp = sweep->input->warp;
    struct pc_mesh *posed = &sweep->posed;
    pc_warp_pose(warp, frame->positions);
#pragma omp parallel for
    for (int v = 0; v < posed->vertex_count; v++) {
        posed->positions[v] = pc_warp_point(warp, sweep->tracked[v], sweep->surface.positions[v]);
        posed->normals[v] = pc_warp_direction(warp, sweep->tracked[v], sweep->directions[v]);
    }
    pc_visibilities_shrink(sweep->visibilities, &frame->cameras, posed);
    if (!pc_find_visibilities(sweep->visibilities, &frame->cameras, posed))
        return;
    pc_vec3 gains[PC_MAX_CAMERAS];
    pc_estimate_gains(&frame->cameras, sweep->visibilities, posed->vertex_count, &frame->pictures,
                      gains);
    struct pc_depth_sweep job = {frame,         posed,        sweep->visibilities, gains,
                                 sweep->stride, sweep->turns, sweep->costs,        sweep->weights};
#pragma omp parallel for schedule(dynamic)
    for (int first = turn; first < posed->vertex_count; first += BATCH)
        PC_DISPATCH(pc_depth_sweep_kernel)(&job, first, pc_min(first + BATCH, posed->vertex_count));
}

/* The steps that stay within the shape, short of its middle. */
static int steps_within(const struct sweep *sweep, const struct pc_volume *volume,
                        const float *field, int v)
{
    int step = 2;
    for (; step < 2 * (PC_DEPTH_STEPS - PC_SURFACE_STEP - 1); step++) {
        int i =
            pc_volume_find(volume, pc_add_scaled(sweep->surface.positions[v], sweep->directions[v],
                                                 -(float)step * sweep->stride));
        if (i < 0 || field[i] < -0.5F)
            break;
    }
    return pc_min(PC_SURFACE_STEP + step / 2 + 1, PC_DEPTH_STEPS);
}

struct match {
    float depth, weight; /* the depth is in steps */
};

/* Plain cloth agrees with itself at any depth, so the cost must rise on both sides of a minimum. */
static struct match best_match(const float *costs, float weight, int step_count)
{
    int best = 1;
    for (int i = 2; i < pc_min(step_count, PC_DEPTH_STEPS - 1); i++)
        best = costs[i] < costs[best] ? i : best;
    float highest[2] = {0};
    for (int i = 0; i < PC_DEPTH_STEPS; i++)
        highest[i > best] = pc_maxf(highest[i > best], costs[i]);
    float rise =
        (pc_minf(highest[0], highest[1]) - costs[best]) / (costs[best] + COST_FLOOR * weight);
    float above = costs[best - 1] - costs[best], below = costs[best + 1] - costs[best];
    if (!(rise > LEAST_RISE) || above < 0 || below < 0)
        return (struct match){0};
    return (struct match){(float)(best - PC_SURFACE_STEP) +
                              (above - below) / (2 * (above + below) + 1e-9F),
                          pc_square(pc_minf(rise - LEAST_RISE, 1))};
}

/* Gauss-Seidel sweeps, reweighted by Cauchy's loss. */
static void solve_depths(const struct pc_csr *neighbours, const struct match *matches,
                         float *depths)
{
    for (int pass = 0; pass < PASSES; pass++) {
        float scale = pass < CONVEX_PASSES ? PC_DEPTH_STEPS : OUTLIER_STEPS;
        for (int v = 0; v < neighbours->count; v++) {
            float sum = 0;
            for (int n = neighbours->start[v]; n < neighbours->start[v + 1]; n++)
                sum += depths[neighbours->items[n]];
            float mean = sum / (float)pc_csr_row_size(neighbours, v);
            float weight = matches[v].weight *
                           pc_cauchy_weight(pc_square(matches[v].depth - mean), scale * scale);
            depths[v] = (mean + weight * matches[v].depth) / (1 + weight + PRIOR_WEIGHT);
        }
    }
}

/* `depths` are in voxels. */
static void carve_to_depths(const struct pc_volume *volume, const int *nearest, const float *levels,
                            const float *depths, float *field)
{
    for (int i = 0; i < volume->count; i++)
        field[i] = pc_clampf(levels[i] - (nearest[i] < 0 ? 0 : depths[nearest[i]]), -PC_VOLUME_BAND,
                             PC_VOLUME_BAND);
}

/* Takes the depths back, smoothly, where they would carve away an outline. */
static void carve_within_outlines(const struct sweep *sweep, struct pc_mask_rays *rays,
                                  float *depths, float *field)
{
    const struct pc_volume *volume = rays->volume;
    const struct pc_mesh *surface = &sweep->surface;
    int *nearest = PC_NEW(int, volume->count);
    float *levels = PC_NEW(float, volume->count), *before = PC_NEW(float, volume->count);
    float *shortfalls = PC_NEW(float, volume->count), *lifts = PC_NEW(float, surface->vertex_count);
    pc_volume_nearest_vertices(volume, surface, NULL, nearest);
    for (int i = 0; i < volume->count; i++) {
        float below =
            nearest[i] < 0
                ? 0
                : pc_distance(volume->centres[i], surface->positions[nearest[i]]) / volume->voxel;
        levels[i] = field[i] > 0 && below > NEAR_SURFACE ? pc_maxf(below, field[i]) : field[i];
    }
    pc_mask_rays_shortfall(rays, field, 0, before);
    for (int round = 0; round < BACKING_ROUNDS; round++) {
        carve_to_depths(volume, nearest, levels, depths, field);
        pc_mask_rays_shortfall(rays, field, 0, shortfalls);
        PC_ZERO(lifts, surface->vertex_count);
        for (int i = 0; i < volume->count; i++)
            if (nearest[i] >= 0 && levels[i] > 0)
                lifts[nearest[i]] = pc_maxf(lifts[nearest[i]],
                                            pc_minf(shortfalls[i] - before[i], depths[nearest[i]]));
        diffuse(&sweep->neighbours, lifts, 1, BACKING_PASSES);
        for (int v = 0; v < surface->vertex_count; v++)
            depths[v] -= pc_clampf(depths[v], 0, BACKING_FACTOR * lifts[v]);
    }
    carve_to_depths(volume, nearest, levels, depths, field);
    PC_FREE(nearest, levels, before, shortfalls, lifts);
}

bool pc_carve_hollows(const struct pc_carve_input *input, struct pc_mask_rays *rays,
                      const int *vertices, float depth, float *field)
{
    if (input->frames[0].pictures.count == 0)
        return false;
    const struct pc_volume *volume = rays->volume;
    struct sweep sweep = {.input = input,
                          .stride = depth * input->warp->patches.radius / PC_DEPTH_STEPS};
    pc_volume_surface(volume, field, &sweep.surface);
    pc_mesh_morton_sort(&sweep.surface); /* so that the pictures stay in the cache */
    pc_mesh_update_normals(&sweep.surface);
    int count = sweep.surface.vertex_count, camera_count = input->frames[0].cameras.count;
    pc_mesh_copy(&sweep.posed, &sweep.surface);
    pc_mesh_neighbours(&sweep.surface, &sweep.neighbours);
    sweep.tracked = PC_NEW(int, count);
    sweep.directions = PC_NEW(pc_vec3, count);
    sweep.costs = PC_NEW(struct pc_depth_costs, count);
    sweep.weights = PC_NEW(float, count);
    sweep.visibilities = PC_NEW(struct pc_vertex_visibility, camera_count);
    pc_visibilities_cull(sweep.visibilities, camera_count, &sweep.surface);
    PC_COPY(sweep.directions, sweep.surface.normals, count);
    diffuse(&sweep.neighbours, (float *)sweep.directions, 3, NORMAL_PASSES);
    for (int v = 0; v < count; v++) {
        sweep.directions[v] = pc_unit(sweep.directions[v]);
        int i = pc_volume_find(volume, pc_add_scaled(sweep.surface.positions[v],
                                                     sweep.directions[v], -volume->voxel / 2));
        sweep.tracked[v] = i < 0 ? -1 : vertices[i];
    }

    int pictured = 0;
    for (int k = 0; k < input->frame_count; k++)
        pictured += input->frames[k].pictures.count > 0;
    sweep.turns = pictured < MANY_FRAMES ? 1 : 2;
    for (int k = 0; k < input->frame_count && count > 0; k++)
        if (input->frames[k].pictures.count > 0)
            add_frame_costs(&sweep, &input->frames[k], k % sweep.turns);
    diffuse(&sweep.neighbours, (float *)sweep.costs, PC_DEPTH_STEPS, AGGREGATION_PASSES);
    diffuse(&sweep.neighbours, sweep.weights, 1, AGGREGATION_PASSES);
    struct match *matches = PC_NEW(struct match, count);
#pragma omp parallel for
    for (int v = 0; v < count; v++)
        matches[v] =
            best_match(sweep.costs[v].at, sweep.weights[v], steps_within(&sweep, volume, field, v));
    float *depths = PC_NEW(float, count);
    solve_depths(&sweep.neighbours, matches, depths);
    for (int v = 0; v < count; v++)
        depths[v] *= sweep.stride / volume->voxel;
    carve_within_outlines(&sweep, rays, depths, field);

    pc_visibilities_free(sweep.visibilities, camera_count);
    pc_mesh_free(&sweep.surface);
    pc_mesh_free(&sweep.posed);
    pc_csr_free(&sweep.neighbours);
    PC_FREE(sweep.tracked, sweep.directions, sweep.costs, sweep.weights, matches, depths);
    return true;
}
