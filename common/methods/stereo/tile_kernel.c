/* A cell with the ray r and the nearness w lies along R r + w t in the other camera, for the motion
 * (R, t) from one camera to the other. Bands have one contrast, so the best correlation is the
 * least sum of squared differences over the window. A parabola through it and its two neighbours
 * gives the fraction of a step. */
#include "base/memory.h"
#include "camera/camera_lanes.h"
#include "image/bandpass.h"
#include "image/plane_lanes.h"
#include "methods/stereo/tile.h"

/* Rows of cells that have a whole window. */
enum { FIRST = PC_STEREO_MARGIN * PC_STEREO_SIDE, END = PC_STEREO_CELLS - FIRST };

struct workbench {
    float x[PC_STEREO_CELLS], y[PC_STEREO_CELLS], z[PC_STEREO_CELLS], own[PC_STEREO_CELLS];
    float sums[PC_STEREO_CELLS], spare[PC_STEREO_CELLS];
    float last[PC_STEREO_CELLS], least[PC_STEREO_CELLS], before[PC_STEREO_CELLS],
        after[PC_STEREO_CELLS];
};

static inline void add_three(const float *from, int gap, int count, float *to)
{
    for (int i = 0; i < count; i += PC_LANES)
        pc_store(&to[i], pc_load(&from[i]) + pc_load(&from[i + gap]) + pc_load(&from[i + 2 * gap]));
}

/* Over 9 x 9 cells. Cell i's sum is then at sums[i - FIRST - PC_STEREO_MARGIN]. */
static inline const float *sum_windows(struct workbench *bench)
{
    add_three(bench->sums, PC_STEREO_SIDE, PC_STEREO_CELLS - 2 * PC_STEREO_SIDE, bench->spare);
    add_three(bench->spare, 3 * PC_STEREO_SIDE, END - FIRST, bench->sums);
    add_three(bench->sums, 1, END - FIRST, bench->spare);
    add_three(bench->spare, 3, END - FIRST, bench->sums);
    return bench->sums;
}

static inline void prepare(const struct pc_stereo_tile *tile, struct workbench *bench)
{
    const struct pc_plane plane = *tile->plane;
    pc_mat3 turn =
        pc_multiply(tile->other->camera_from_world, pc_transpose(tile->camera->camera_from_world));
    for (int i = 0; i < PC_STEREO_CELLS; i += PC_LANES) {
        pc_lanes3 ray = {pc_load(&tile->ray_x[i]), pc_load(&tile->ray_y[i]), pc_splat(1)};
        int row = tile->top + i / PC_STEREO_SIDE;
        pc_floats column = pc_to_floats(pc_lane_numbers() + tile->left + i % PC_STEREO_SIDE);
        pc_store(&bench->x[i], pc_dot3(pc_splat3(turn.x), ray));
        pc_store(&bench->y[i], pc_dot3(pc_splat3(turn.y), ray));
        pc_store(&bench->z[i], pc_dot3(pc_splat3(turn.z), ray));
        pc_store(&bench->own[i], pc_plane_sample(&plane, column - plane.left * plane.scale,
                                                 pc_splat((float)row - plane.top * plane.scale))
                                     .value);
        pc_store(&bench->last[i], pc_splat(INFINITY));
        pc_store(&bench->least[i], pc_splat(INFINITY));
        pc_store(&bench->before[i], pc_splat(INFINITY));
        pc_store(&bench->after[i], pc_splat(INFINITY));
    }
}

/* One wild cell, such as a glint, counts no more than a few plain misses. */
static inline void compare(const struct pc_stereo_tile *tile, float addition,
                           struct workbench *bench)
{
    const struct pc_plane plane = *tile->other_plane;
    const struct pc_camera other = *tile->other;
    const pc_lanes3 shift = pc_splat3(pc_camera_local(&other, tile->camera->centre));
    const float most = pc_square(2.5F * PC_BANDPASS_RMS);
    for (int i = 0; i < PC_STEREO_CELLS; i += PC_LANES) {
        pc_floats inverse_depth = pc_load(&tile->inverse_depth[i]);
        if (!pc_any(pc_less(pc_splat(0), inverse_depth))) {
            pc_store(&bench->sums[i], pc_splat(0));
            continue;
        }
        pc_lanes3 along = {pc_load(&bench->x[i]), pc_load(&bench->y[i]), pc_load(&bench->z[i])};
        along = pc_add_scaled3(along, shift, inverse_depth + addition);
        pc_floats inverse = 1.0F / pc_lanes_max(along.z, pc_splat(1e-6F));
        pc_lanes3 pixel =
            pc_lanes_pixel(&other, (pc_lanes3){along.x * inverse, along.y * inverse, along.z});
        pc_floats found = pc_plane_sample(&plane, (pixel.x - plane.left) * plane.scale,
                                          (pixel.y - plane.top) * plane.scale)
                              .value;
        found = pc_select(pc_lanes_in_view(&other, pixel, 0), found, pc_splat(0));
        pc_floats difference = pc_select(pc_less(pc_splat(0), inverse_depth),
                                         found - pc_load(&bench->own[i]), pc_splat(0));
        pc_store(&bench->sums[i], pc_lanes_min(difference * difference, pc_splat(most)));
    }
}

/* `places` holds the number of the best try so far. */
static inline void keep_least(const float *sums, float try, struct workbench *bench, float *places)
{
    for (int i = 0; i < END - FIRST; i += PC_LANES) {
        pc_floats sum = pc_load(&sums[i]), least = pc_load(&bench->least[i]),
                  place = pc_load(&places[i]);
        pc_mask is_less = pc_less(sum, least), follows = pc_at_most(pc_splat(try - 1), place);
        pc_floats after = pc_select(follows, sum, pc_load(&bench->after[i]));
        pc_store(&bench->after[i], pc_select(is_less, pc_splat(INFINITY), after));
        pc_store(&bench->before[i],
                 pc_select(is_less, pc_load(&bench->last[i]), pc_load(&bench->before[i])));
        pc_store(&places[i], pc_select(is_less, pc_splat(try), place));
        pc_store(&bench->least[i], pc_lanes_min(sum, least));
        pc_store(&bench->last[i], sum);
    }
}

/* The determinant of the sum of g g^T, for the gradients g, is small where they are all one way. */
static inline void reject_edges(struct workbench *bench, float *misfits)
{
    const float least_roundness = 0.05F;
    float *const tensor[3] = {bench->x, bench->y, bench->z};
    for (int k = 0; k < 3; k++) {
        int first = k < 2 ? 1 : PC_STEREO_SIDE, second = k < 1 ? 1 : PC_STEREO_SIDE;
        for (int i = 0; i < PC_STEREO_CELLS - PC_STEREO_SIDE; i++)
            bench->sums[i] =
                (bench->own[i + first] - bench->own[i]) * (bench->own[i + second] - bench->own[i]);
        PC_ZERO(&bench->sums[PC_STEREO_CELLS - PC_STEREO_SIDE], PC_STEREO_SIDE);
        PC_COPY(tensor[k], sum_windows(bench), END - FIRST);
    }
    for (int i = 0; i < END - FIRST; i++) {
        float xx = tensor[0][i], xy = tensor[1][i], yy = tensor[2][i];
        misfits[i] = xx * yy - xy * xy < least_roundness * pc_square(xx + yy) ? 1 : misfits[i];
    }
}

void PC_KERNEL(pc_tile_kernel)(struct pc_stereo_tile *tile)
{
    struct workbench bench;
    float *additions = tile->addition + FIRST + PC_STEREO_MARGIN,
          *misfits = tile->misfit + FIRST + PC_STEREO_MARGIN;
    prepare(tile, &bench);
    for (int try = 0; try < tile->tries; try++) {
        compare(tile, tile->first + (float)try * tile->step, &bench);
        keep_least(sum_windows(&bench), (float)try, &bench, additions);
    }
    for (int i = 0; i < PC_STEREO_CELLS; i++)
        bench.sums[i] = tile->inverse_depth[i] > 0 ? 2 * pc_square(bench.own[i]) : 0;
    const float *energies = sum_windows(&bench);
    for (int i = 0; i < END - FIRST; i += PC_LANES) {
        pc_floats least = pc_load(&bench.least[i]), energy = pc_load(&energies[i]);
        pc_floats fall = pc_load(&bench.before[i]) - least, rise = pc_load(&bench.after[i]) - least;
        pc_mask is_minimum =
            pc_less(fall + rise, pc_splat(INFINITY)) & pc_less(pc_splat(0), energy);
        pc_floats fraction =
            pc_select(is_minimum, (fall - rise) / (2.0F * (fall + rise)), pc_splat(0));
        least -= 0.25F * fraction * (fall - rise);
        pc_store(&additions[i], tile->first + (pc_load(&additions[i]) + fraction) * tile->step);
        pc_store(&misfits[i], pc_select(is_minimum, least / energy, pc_splat(1)));
    }
    if (tile->shuns_edges)
        reject_edges(&bench, misfits);
}
