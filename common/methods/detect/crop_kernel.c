/* A row goes through each step as a whole. The samples are fetched by plain loads, which on AMD's
 * processors take a quarter of the time of gathers. */
#include "base/lanes.h"
#include "methods/detect/crop.h"

/* The places of a vector of samples, from a column on. */
static inline void find_places(const struct pc_sample_grid *grid, float row, int column,
                               pc_floats *x, pc_floats *y)
{
    pc_floats columns = pc_to_floats(pc_lane_numbers() + column);
    *x = grid->first.x + row * grid->down.x + columns * grid->across.x;
    *y = grid->first.y + row * grid->down.y + columns * grid->across.y;
}

/* Replaces each offset by the four bytes that a bilinear sample there takes. */
static PC_INLINE void fetch(const uint8_t *bytes, int step, int stride, int count,
                            int32_t *restrict words)
{
#pragma GCC unroll 4
    for (int i = 0; i < count; i++) {
        const uint8_t *above = bytes + words[i], *below = above + stride;
        words[i] = (int32_t)((uint32_t)(above[0] | above[step] << 8) |
                             (uint32_t)(below[0] | below[step] << 8) << 16);
    }
}

static inline pc_floats blend_bytes(pc_ints words, int first, pc_floats share)
{
    pc_floats from = pc_to_floats(words >> 8 * first & 0xff);
    return from + (pc_to_floats(words >> 8 * (first + 1) & 0xff) - from) * share;
}

/* Adds `weight` times a row's bilinear samples, which are moved by `aside` of a step each way. */
static void add_samples(struct pc_sample_grid grid, int row, float aside, float weight, int count,
                        float *restrict sums)
{
    const float short_of_last = 1.002F;
    int32_t words[PC_MOST_CROP_SIDE];
    float rights[PC_MOST_CROP_SIDE], belows[PC_MOST_CROP_SIDE];
    for (int i = 0; i < count; i += PC_LANES) {
        pc_floats x, y;
        find_places(&grid, (float)row + aside, i, &x, &y);
        x = pc_lanes_clamp(x + aside * grid.across.x, 0, (float)grid.width - short_of_last);
        y = pc_lanes_clamp(y + aside * grid.across.y, 0, (float)grid.height - short_of_last);
        pc_ints left = pc_to_ints(x), top = pc_to_ints(y);
        pc_store_ints(words + i, top * grid.stride + left * grid.step);
        pc_store(rights + i, x - pc_to_floats(left));
        pc_store(belows + i, y - pc_to_floats(top));
    }
    if (grid.step == 1)
        fetch(grid.bytes, 1, grid.stride, count, words);
    else
        fetch(grid.bytes, grid.step, grid.stride, count, words);
    for (int i = 0; i < count; i += PC_LANES) {
        pc_floats above = blend_bytes(pc_load_ints(words + i), 0, pc_load(rights + i));
        pc_floats below = blend_bytes(pc_load_ints(words + i), 2, pc_load(rights + i));
        pc_store(sums + i,
                 pc_load(sums + i) + weight * (above + (below - above) * pc_load(belows + i)));
    }
}

/* From samples to the crop's values, in place. */
static void convert(const struct pc_sampling *sampling, int row, int count, float black,
                    float channels[restrict 3][PC_MOST_CROP_SIDE])
{
    const struct pc_sample_grid grid = sampling->grids[0];
    const pc_mat3 matrix = sampling->rgb_from_samples;
    const pc_vec3 zero = sampling->zero, factors[3] = {matrix.x, matrix.y, matrix.z};
    for (int i = 0; i < count; i += PC_LANES) {
        pc_floats x, y;
        find_places(&grid, (float)row, i, &x, &y);
        pc_mask is_inside =
            pc_at_most(pc_splat(0), x) & pc_less(x, pc_splat((float)grid.width - 1)) &
            pc_at_most(pc_splat(0), y) & pc_less(y, pc_splat((float)grid.height - 1));
        pc_floats a = pc_load(channels[0] + i) - zero.x, b = pc_load(channels[1] + i) - zero.y,
                  c = pc_load(channels[2] + i) - zero.z;
        for (int k = 0; k < 3; k++) {
            pc_floats level =
                pc_lanes_clamp(factors[k].x * a + factors[k].y * b + factors[k].z * c, 0, 1);
            pc_store(channels[k] + i,
                     pc_select(is_inside, black + (1 - black) * level, pc_splat(black)));
        }
    }
}

/* A decoder's planes are seldom still in the cache, and the samples leap about in them. Reading the
 * part that they cover in order is quicker than missing each line. GCC drops a call that only
 * prefetches. */
static PC_INLINE void prefetch(const struct pc_sample_grid *grid, int side)
{
    pc_box box = PC_EMPTY_BOX;
    for (int corner = 0; corner < 4; corner++) {
        float column = (float)(corner & 1 ? side : 0), row = (float)(corner & 2 ? side : 0);
        float x = grid->first.x + column * grid->across.x + row * grid->down.x;
        float y = grid->first.y + column * grid->across.y + row * grid->down.y;
        box = pc_box_with(box, (pc_vec3){pc_clampf(x, 0, (float)grid->width),
                                         pc_clampf(y, 0, (float)grid->height), 0});
    }
    for (ptrdiff_t y = (int)box.low.y; y < (int)box.high.y; y++)
        pc_prefetch(grid->bytes + y * grid->stride + (int)box.low.x * grid->step,
                    (int)(box.high.x - box.low.x) * grid->step);
}

void PC_KERNEL(pc_sample_crop_kernel)(const struct pc_sampling *sampling,
                                      const struct pc_sampled_crop *sampled)
{
    const int side = sampled->side;
    for (int k = 0; k < (sampling->grids->step == 1 ? 3 : 1); k++)
        prefetch(&sampling->grids[k], side);
    for (int row = 0; row < side; row++) {
        float channels[3][PC_MOST_CROP_SIDE] = {0};
        for (int k = 0; k < 3; k++) {
            const struct pc_sample_grid *grid = &sampling->grids[k];
            add_samples(*grid, row, grid->is_sparse ? -0.25F : 0, grid->is_sparse ? 0.5F : 1, side,
                        channels[k]);
            if (grid->is_sparse)
                add_samples(*grid, row, 0.25F, 0.5F, side, channels[k]);
        }
        convert(sampling, row, side, sampled->black, channels);
        float *values = sampled->values + 3 * row * side;
        for (ptrdiff_t i = 0; i < side; i++)
            for (int k = 0; k < 3; k++)
                values[3 * i + k] = channels[k][i];
    }
}
