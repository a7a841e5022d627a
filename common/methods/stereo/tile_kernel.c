/* A cell with the ray r and the inverse depth w lies along R r + w t in the other camera, for the
 * relative pose (R, t). Separable box filters sum the squared differences over each window. */
#include "base/memory.h"
#include "camera/camera_lanes.h"
#include "image/bandpass.h"
#include "image/plane_lanes.h"
#include "methods/stereo/tile.h"

/* Rows of cells that have a whole window. */
enum { FIRST = PC_STEREO_MARGIN * PC_STEREO_SIDE, END = PC_STEREO_CELLS - FIRST };

struct scratch {
    float x[PC_STEREO_CELLS], y[PC_STEREO_CELLS], z[PC_STEREO_CELLS], own[PC_STEREO_CELLS];
    float sums[PC_STEREO_CELLS], spare[PC_STEREO_CELLS];
    float last[PC_STEREO_CELLS], least[PC_STEREO_CELLS], before[PC_STEREO_CELLS],
        after[PC_STEREO_CELLS];
};

static inline void add_three(const float *from, int stride, int count, float *to)
{
    for (int i = 0; i < count; i += PC_LANES)
        pc_store(&to[i],
                 pc_load(&from[i]) + pc_load(&from[i + stride]) + pc_load(&from[i + 2 * stride]));
}

/* Over 9 x 9 cells. Cell i's sum is then at sums[i - FIRST - PC_STEREO_MARGIN]. */
static inline const float *sum_windows(struct scratch *scratch)
{
    add_three(scratch->sums, PC_STEREO_SIDE, PC_STEREO_CELLS - 2 * PC_STEREO_SIDE, scratch->spare);
    add_three(scratch->spare, 3 * PC_STEREO_SIDE, END - FIRST, scratch->sums);
    add_three(scratch->sums, 1, END - FIRST, scratch->spare);
    add_three(scratch->spare, 3, END - FIRST, scratch->sums);
    return scratch->sums;
}

static inline void prepare(const struct pc_stereo_tile *tile, struct scratch *scratch)
{
    const struct pc_plane plane = *tile->plane;
    pc_mat3 rotation =
        pc_multiply(tile->other->camera_from_world, pc_transpose(tile->camera->camera_from_world));
    for (int i = 0; i < PC_STEREO_CELLS; i += PC_LANES) {
        pc_lanes3 ray = {pc_load(&tile->ray_x[i]), pc_load(&tile->ray_y[i]), pc_splat(1)};
        int row = tile->top + i / PC_STEREO_SIDE;
        pc_floats column = pc_to_floats(pc_lane_numbers() + tile->left + i % PC_STEREO_SIDE);
        pc_store(&scratch->x[i], pc_dot3(pc_splat3(rotation.x), ray));
        pc_store(&scratch->y[i], pc_dot3(pc_splat3(rotation.y), ray));
        pc_store(&scratch->z[i], pc_dot3(pc_splat3(rotation.z), ray));
        pc_store(&scratch->own[i], pc_plane_sample(&plane, column - plane.left * plane.scale,
                                                   pc_splat((float)row - plane.top * plane.scale))
                                       .value);
        pc_store(&scratch->last[i], pc_splat(INFINITY));
        pc_store(&scratch->least[i], pc_splat(INFINITY));
        pc_store(&scratch->before[i], pc_splat(INFINITY));
        pc_store(&scratch->after[i], pc_splat(INFINITY));
    }
}

/* The square is truncated, so that one outlier, such as a highlight, cannot decide a window. */
static inline void compare(const struct pc_stereo_tile *tile, float offset, struct scratch *scratch)
{
    const struct pc_plane plane = *tile->other_plane;
    const struct pc_camera other = *tile->other;
    const pc_lanes3 translation = pc_splat3(pc_camera_local(&other, tile->camera->centre));
    const float truncation = pc_square(2.5F * PC_BANDPASS_RMS);
    for (int i = 0; i < PC_STEREO_CELLS; i += PC_LANES) {
        pc_floats inverse_depth = pc_load(&tile->inverse_depth[i]);
        if (!pc_any(pc_less(pc_splat(0), inverse_depth))) {
            pc_store(&scratch->sums[i], pc_splat(0));
            continue;
        }
        pc_lanes3 along = {pc_load(&scratch->x[i]), pc_load(&scratch->y[i]),
                           pc_load(&scratch->z[i])};
        along = pc_add_scaled3(along, translation, inverse_depth + offset);
        pc_floats inverse = 1.0F / pc_lanes_max(along.z, pc_splat(1e-6F));
        pc_lanes3 pixel =
            pc_lanes_pixel(&other, (pc_lanes3){along.x * inverse, along.y * inverse, along.z});
        pc_floats found = pc_plane_sample(&plane, (pixel.x - plane.left) * plane.scale,
                                          (pixel.y - plane.top) * plane.scale)
                              .value;
        found = pc_select(pc_lanes_in_view(&other, pixel, 0), found, pc_splat(0));
        pc_floats difference = pc_select(pc_less(pc_splat(0), inverse_depth),
                                         found - pc_load(&scratch->own[i]), pc_splat(0));
        pc_store(&scratch->sums[i], pc_lanes_min(difference * difference, pc_splat(truncation)));
    }
}

/* `places` holds the number of the best candidate so far. */
static inline void keep_best(const float *sums, float candidate, struct scratch *scratch,
                             float *places)
{
    for (int i = 0; i < END - FIRST; i += PC_LANES) {
        pc_floats sum = pc_load(&sums[i]), least = pc_load(&scratch->least[i]),
                  place = pc_load(&places[i]);
        pc_mask is_less = pc_less(sum, least), follows = pc_at_most(pc_splat(candidate - 1), place);
        pc_floats after = pc_select(follows, sum, pc_load(&scratch->after[i]));
        pc_store(&scratch->after[i], pc_select(is_less, pc_splat(INFINITY), after));
        pc_store(&scratch->before[i],
                 pc_select(is_less, pc_load(&scratch->last[i]), pc_load(&scratch->before[i])));
        pc_store(&places[i], pc_select(is_less, pc_splat(candidate), place));
        pc_store(&scratch->least[i], pc_lanes_min(sum, least));
        pc_store(&scratch->last[i], sum);
    }
}

/* The structure tensor, the sum of g g^T, has a small determinant where all gradients g are
 * parallel. */
static inline void reject_edges(struct scratch *scratch, float *costs)
{
    const float min_cornerness = 0.05F;
    float *const tensor[3] = {scratch->x, scratch->y, scratch->z};
    for (int k = 0; k < 3; k++) {
        int first = k < 2 ? 1 : PC_STEREO_SIDE, second = k < 1 ? 1 : PC_STEREO_SIDE;
        for (int i = 0; i < PC_STEREO_CELLS - PC_STEREO_SIDE; i++)
            scratch->sums[i] = (scratch->own[i + first] - scratch->own[i]) *
                               (scratch->own[i + second] - scratch->own[i]);
        PC_ZERO(&scratch->sums[PC_STEREO_CELLS - PC_STEREO_SIDE], PC_STEREO_SIDE);
        PC_COPY(tensor[k], sum_windows(scratch), END - FIRST);
    }
    for (int i = 0; i < END - FIRST; i++) {
        float xx = tensor[0][i], xy = tensor[1][i], yy = tensor[2][i];
        costs[i] = xx * yy - xy * xy < min_cornerness * pc_square(xx + yy) ? 1 : costs[i];
    }
}

void PC_KERNEL(pc_tile_kernel)(struct pc_stereo_tile *tile)
{
    struct scratch scratch;
    float *offsets = tile->offset + FIRST + PC_STEREO_MARGIN,
          *costs = tile->cost + FIRST + PC_STEREO_MARGIN;
    prepare(tile, &scratch);
    for (int candidate = 0; candidate < tile->candidate_count; candidate++) {
        compare(tile, tile->first + (float)candidate * tile->step, &scratch);
        keep_best(sum_windows(&scratch), (float)candidate, &scratch, offsets);
    }
    for (int i = 0; i < PC_STEREO_CELLS; i++)
        scratch.sums[i] = tile->inverse_depth[i] > 0 ? 2 * pc_square(scratch.own[i]) : 0;
    const float *energies = sum_windows(&scratch);
    for (int i = 0; i < END - FIRST; i += PC_LANES) {
        pc_floats least = pc_load(&scratch.least[i]), energy = pc_load(&energies[i]);
        pc_floats fall = pc_load(&scratch.before[i]) - least,
                  rise = pc_load(&scratch.after[i]) - least;
        pc_mask is_minimum =
            pc_less(fall + rise, pc_splat(INFINITY)) & pc_less(pc_splat(0), energy);
        pc_floats fraction =
            pc_select(is_minimum, (fall - rise) / (2.0F * (fall + rise)), pc_splat(0));
        least -= 0.25F * fraction * (fall - rise);
        pc_store(&offsets[i], tile->first + (pc_load(&offsets[i]) + fraction) * tile->step);
        pc_store(&costs[i], pc_select(is_minimum, least / energy, pc_splat(1)));
    }
    if (tile->rejects_edges)
        reject_edges(&scratch, costs);
}
