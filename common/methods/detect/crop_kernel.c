#include "base/lanes.h"
#include "methods/detect/crop.h"

/* Bytes in rows: a plane of a decoder's, or an RGB picture. */
struct plane {
    const uint8_t *bytes;
    int stride, width, height;
};

/* Where the bilinear sample at a place starts, and its shares of the next column and row. */
struct corner {
    pc_ints offset;
    pc_floats right, below;
};

static PC_INLINE struct corner corner_at(struct plane plane, int channels, pc_floats x, pc_floats y)
{
    const float short_of_last = 1.002F;
    x = pc_lanes_clamp(x, 0, (float)plane.width - short_of_last);
    y = pc_lanes_clamp(y, 0, (float)plane.height - short_of_last);
    pc_ints column = pc_to_ints(x), row = pc_to_ints(y);
    return (struct corner){row * plane.stride + column * channels, x - pc_to_floats(column),
                           y - pc_to_floats(row)};
}

static inline pc_floats byte_of(pc_ints words, int byte)
{
    return pc_to_floats(words >> 8 * byte & 0xff);
}

static inline pc_floats blend(pc_floats from, pc_floats to, pc_floats share)
{
    return from + (to - from) * share;
}

static PC_INLINE pc_floats interpolate(struct plane plane, pc_floats x, pc_floats y)
{
    struct corner at = corner_at(plane, 1, x, y);
    pc_ints above = pc_gather_bytes(plane.bytes, at.offset);
    pc_ints below = pc_gather_bytes(plane.bytes + plane.stride, at.offset);
    return blend(blend(byte_of(above, 0), byte_of(above, 1), at.right),
                 blend(byte_of(below, 0), byte_of(below, 1), at.right), at.below);
}

static PC_INLINE pc_floats nearest(struct plane plane, pc_floats x, pc_floats y)
{
    struct corner at = corner_at(plane, 1, x + 0.5F, y + 0.5F);
    return byte_of(pc_gather_bytes(plane.bytes, at.offset), 0);
}

/* Each of these gives red, green and blue from 0 to 1. */
static PC_INLINE void sample_rgb(const struct pc_sample_grid *grid, pc_floats x, pc_floats y,
                                 pc_floats rgb[3])
{
    struct plane plane = {grid->rgb, 3 * grid->width, grid->width, grid->height};
    int count = grid->is_sparse ? 2 : 1;
    rgb[0] = rgb[1] = rgb[2] = pc_splat(0);
    for (int n = 0; n < count; n++) {
        float sign = (float)(2 * n + 1 - count);
        struct corner at = corner_at(plane, 3, x + sign * grid->aside.x, y + sign * grid->aside.y);
        pc_ints words[4];
        for (int i = 0; i < 4; i++)
            words[i] = pc_gather_bytes(plane.bytes + i / 2 * plane.stride + i % 2 * 3, at.offset);
        for (int c = 0; c < 3; c++)
            rgb[c] += blend(blend(byte_of(words[0], c), byte_of(words[1], c), at.right),
                            blend(byte_of(words[2], c), byte_of(words[3], c), at.right), at.below) *
                      (1 / (255 * (float)count));
    }
}

/* A sample of chroma lies in the middle of its pixels. */
static PC_INLINE void sample_yuv(const struct pc_sample_grid *grid, pc_floats x, pc_floats y,
                                 pc_floats rgb[3])
{
    const struct pc_yuv_planes *yuv = grid->yuv;
    struct plane luma = {yuv->planes[0], yuv->strides[0], grid->width, grid->height};
    pc_floats samples[3];
    samples[0] = grid->is_sparse ? 0.5F * (interpolate(luma, x - grid->aside.x, y - grid->aside.y) +
                                           interpolate(luma, x + grid->aside.x, y + grid->aside.y))
                                 : interpolate(luma, x, y);
    x = (x + 0.5F) * (1 / (float)(1 << yuv->x_shift)) - 0.5F;
    y = (y + 0.5F) * (1 / (float)(1 << yuv->y_shift)) - 0.5F;
    for (int c = 1; c < 3; c++) {
        struct plane chroma = {yuv->planes[c], yuv->strides[c], grid->width >> yuv->x_shift,
                               grid->height >> yuv->y_shift};
        samples[c] = grid->is_sparse ? nearest(chroma, x, y) : interpolate(chroma, x, y);
    }
    const pc_vec3 rows[3] = {yuv->rgb_from_yuv.x, yuv->rgb_from_yuv.y, yuv->rgb_from_yuv.z};
    for (int c = 0; c < 3; c++)
        rgb[c] = pc_lanes_clamp(rows[c].x * (samples[0] - yuv->zero.x) +
                                    rows[c].y * (samples[1] - yuv->zero.y) +
                                    rows[c].z * (samples[2] - yuv->zero.z),
                                0, 1);
}

static PC_INLINE void sample_lanes(const struct pc_sample_grid *grid, pc_floats column, float row,
                                   pc_floats rgb[3])
{
    pc_floats x = grid->first.x + row * grid->down.x + column * grid->across.x;
    pc_floats y = grid->first.y + row * grid->down.y + column * grid->across.y;
    pc_mask is_inside = pc_at_most(pc_splat(0), x) & pc_less(x, pc_splat((float)grid->width - 1)) &
                        pc_at_most(pc_splat(0), y) & pc_less(y, pc_splat((float)grid->height - 1));
    rgb[0] = rgb[1] = rgb[2] = pc_splat(0);
    if (pc_any(is_inside) && grid->yuv)
        sample_yuv(grid, x, y, rgb);
    else if (pc_any(is_inside))
        sample_rgb(grid, x, y, rgb);
    for (int c = 0; c < 3; c++)
        rgb[c] = pc_select(is_inside, rgb[c], pc_splat(0));
}

void PC_KERNEL(pc_sample_crop_kernel)(const struct pc_sample_grid *grid,
                                      const struct pc_sampled_crop *sampled)
{
    const struct pc_sample_grid own = *grid; /* which no store can change */
    const float black = sampled->black;
    const int side = sampled->side;
    float *values = sampled->values;
    for (int row = 0; row < side; row++)
        for (int first = 0; first < side; first += PC_MAX_LANES, values += 3 * PC_MAX_LANES) {
            float channels[3][PC_MAX_LANES];
            for (int i = 0; i < PC_MAX_LANES; i += PC_LANES) {
                pc_floats rgb[3];
                sample_lanes(&own, pc_to_floats(pc_lane_numbers() + (first + i)), (float)row, rgb);
                for (int c = 0; c < 3; c++)
                    pc_store(&channels[c][i], black + (1 - black) * rgb[c]);
            }
#pragma omp simd
            for (int i = 0; i < PC_MAX_LANES; i++)
                for (int c = 0; c < 3; c++)
                    values[3 * i + c] = channels[c][i];
        }
}
