/* The optical flow's work on one level. flow.c derives it. Every width of vector runs over the same
 * padded rows; the padding has neither data nor links, so it affects no pixel. */
#include "image/flow_level.h"
#include "image/sample.h"
#include "solve/robust.h"

/* Contrast below this many levels of 255 is mostly noise, and is not amplified. */
static const float NOISE_FLOOR = 4;

/* Gamma and alpha, for pictures whose contrast is about 1. */
static const float GRADIENT_WEIGHT = 1, SMOOTHNESS = 1;

/* Epsilon: in units of contrast for the data, and in pixels a pixel for the flow. */
static const float DATA_EPSILON = 0.1F, FLOW_EPSILON = 0.03F;

/* Added to the diagonal, so that a pixel without data or links keeps its last flow. */
static const float DAMPING = 1e-3F;

static const float OVER_RELAXATION = 1.8F;
enum { SWEEPS = 6 };

static void blur_along(const struct pc_flow_level *level, const float *from, int step, float *to)
{
    for (int y = 0; y < level->height; y++)
        for (int x = 0; x < pc_padded(level->width); x += PC_LANES) {
            const float *p = from + y * level->stride + x;
            pc_floats sum = pc_load(p - 2 * step) + pc_load(p + 2 * step) +
                            4.0F * (pc_load(p - step) + pc_load(p + step)) + 6.0F * pc_load(p);
            pc_store(to + y * level->stride + x, sum * (1.0F / 16));
        }
    pc_flow_pad(level, to);
}

void PC_KERNEL(pc_flow_blur_kernel)(const struct pc_flow_level *level, const float *from,
                                    int spacing, float *to)
{
    blur_along(level, from, spacing, level->warped);
    blur_along(level, level->warped, spacing * level->stride, to);
}

/* A Gaussian mean with a standard deviation of 2.2 pixels. */
static void local_mean(const struct pc_flow_level *level, const float *from, float *to)
{
    PC_KERNEL(pc_flow_blur_kernel)(level, from, 1, to);
    PC_KERNEL(pc_flow_blur_kernel)(level, to, 2, to);
}

void PC_KERNEL(pc_flow_normalise_kernel)(const struct pc_flow_level *level, float *plane)
{
    float *local = level->xx;
    local_mean(level, plane, local);
    PC_KERNEL(pc_flow_blur_kernel)(level, plane, 1, plane); /* for noise, and for interpolation */
    for (int y = 0; y < level->height; y++)
        for (int x = 0; x < pc_padded(level->width); x += PC_LANES) {
            int at = y * level->stride + x;
            pc_floats detail = pc_load(plane + at) - pc_load(local + at);
            pc_store(plane + at, detail);
            pc_store(local + at, detail * detail);
        }
    pc_flow_pad(level, local);
    local_mean(level, local, local);
    for (int y = 0; y < level->height; y++)
        for (int x = 0; x < pc_padded(level->width); x += PC_LANES) {
            int at = y * level->stride + x;
            pc_store(plane + at, pc_load(plane + at) / pc_lanes_sqrt(pc_load(local + at) +
                                                                     NOISE_FLOOR * NOISE_FLOOR));
        }
    pc_flow_pad(level, plane);
}

static pc_floats columns(int x)
{
    return pc_to_floats(pc_lane_numbers() + x);
}

static void warp(const struct pc_flow_level *level)
{
    for (int y = 0; y < level->height; y++)
        for (int x = 0; x < pc_padded(level->width); x += PC_LANES) {
            int at = y * level->stride + x;
            struct pc_lanes_bilinear to = pc_lanes_bilinear_clamped(
                columns(x) + pc_load(level->u + at), (float)y + pc_load(level->v + at),
                (float)level->width - 1, (float)level->height - 1);
            pc_store(level->warped + at, pc_lanes_sample_floats(level->to, level->stride, to));
        }
    pc_flow_pad(level, level->warped);
}

struct derivatives {
    pc_floats value, x, y, xx, xy, yy;
};

static inline struct derivatives differentiate(const float *p, int stride)
{
    pc_floats middle = pc_load(p), west = pc_load(p - 1), east = pc_load(p + 1);
    pc_floats north = pc_load(p - stride), south = pc_load(p + stride);
    pc_floats mixed = pc_load(p + stride + 1) - pc_load(p + stride - 1) - pc_load(p - stride + 1) +
                      pc_load(p - stride - 1);
    return (struct derivatives){middle,
                                0.5F * (east - west),
                                0.5F * (south - north),
                                east + west - 2.0F * middle,
                                0.25F * mixed,
                                north + south - 2.0F * middle};
}

/* weight / Psi, which is twice weight Psi'. */
static pc_floats irls_weight(pc_floats weight, pc_floats squared, float epsilon)
{
    return weight * (1 / epsilon) * pc_charbonnier_weight(squared, pc_splat(epsilon * epsilon));
}

static pc_mask within(pc_floats place, int size)
{
    return pc_at_most(pc_splat(0), place) & pc_at_most(place, pc_splat((float)size - 1));
}

static void linearise_data(const struct pc_flow_level *level, int x, int y)
{
    int at = y * level->stride + x;
    struct derivatives a = differentiate(level->from + at, level->stride);
    struct derivatives b = differentiate(level->warped + at, level->stride);
    pc_floats u = pc_load(level->u + at), v = pc_load(level->v + at);
    pc_mask has_data = within(columns(x), level->width) & within(columns(x) + u, level->width) &
                       within((float)y + v, level->height);
    pc_floats weight = pc_select(has_data, pc_load(level->mask + at), pc_splat(0));

    pc_floats d = b.value - a.value, dx = b.x - a.x, dy = b.y - a.y;
    pc_floats gx = 0.5F * (a.x + b.x), gy = 0.5F * (a.y + b.y);
    pc_floats hxx = 0.5F * (a.xx + b.xx), hxy = 0.5F * (a.xy + b.xy), hyy = 0.5F * (a.yy + b.yy);
    pc_floats p = irls_weight(weight, d * d, DATA_EPSILON);
    pc_floats q = irls_weight(GRADIENT_WEIGHT * weight, dx * dx + dy * dy, DATA_EPSILON);
    pc_floats xx = p * gx * gx + q * (hxx * hxx + hxy * hxy) + DAMPING;
    pc_floats xy = p * gx * gy + q * hxy * (hxx + hyy);
    pc_floats yy = p * gy * gy + q * (hxy * hxy + hyy * hyy) + DAMPING;
    pc_store(level->xx + at, xx);
    pc_store(level->xy + at, xy);
    pc_store(level->yy + at, yy);
    pc_store(level->xt + at, xx * u + xy * v - p * gx * d - q * (hxx * dx + hxy * dy));
    pc_store(level->yt + at, xy * u + yy * v - p * gy * d - q * (hxy * dx + hyy * dy));
}

static void link_neighbours(const struct pc_flow_level *level, int x, int y)
{
    int at = y * level->stride + x;
    pc_floats zero = pc_splat(0), one = pc_splat(1);
    pc_floats has_east = pc_select(within(columns(x + 1), level->width), one, zero);
    pc_floats has_south = pc_splat(y + 1 < level->height ? 1 : 0), squared = zero;
    const float *components[2] = {level->u + at, level->v + at};
    for (int c = 0; c < 2; c++) {
        pc_floats across = pc_load(components[c] + 1) - pc_load(components[c]);
        pc_floats down = pc_load(components[c] + level->stride) - pc_load(components[c]);
        squared += has_east * across * across + has_south * down * down;
    }
    pc_floats link = irls_weight(pc_splat(SMOOTHNESS), squared, FLOW_EPSILON);
    pc_store(level->east + at, has_east * link);
    pc_store(level->south + at, has_south * link);
}

/* Folds the links into the matrix, and inverts it in place. */
static void invert(const struct pc_flow_level *level, int at)
{
    pc_floats links = pc_load(level->east + at) + pc_load(level->east + at - 1) +
                      pc_load(level->south + at) + pc_load(level->south + at - level->stride);
    pc_floats xx = pc_load(level->xx + at) + links, yy = pc_load(level->yy + at) + links;
    pc_floats xy = pc_load(level->xy + at), inverse = 1.0F / (xx * yy - xy * xy);
    pc_store(level->xx + at, yy * inverse);
    pc_store(level->xy + at, -xy * inverse);
    pc_store(level->yy + at, xx * inverse);
}

static inline pc_floats neighbour_sum(const struct pc_flow_level *level, const float *component,
                                      int at)
{
    int stride = level->stride;
    return pc_load(level->east + at) * pc_load(component + at + 1) +
           pc_load(level->east + at - 1) * pc_load(component + at - 1) +
           pc_load(level->south + at) * pc_load(component + at + stride) +
           pc_load(level->south + at - stride) * pc_load(component + at - stride);
}

/* One SOR update of a row's red or black pixels. Red ones go to the spare planes and black ones
 * come back, since a load that overlaps a store just made would stall. */
static inline void relax_row(struct pc_flow_level level, int y, int colour)
{
    const float *u = colour ? level.next_u : level.u, *v = colour ? level.next_v : level.v;
    float *new_u = colour ? level.u : level.next_u, *new_v = colour ? level.v : level.next_v;
    for (int x = 0; x < pc_padded(level.width); x += PC_LANES) {
        int at = y * level.stride + x;
        pc_floats step = OVER_RELAXATION * pc_to_floats((pc_lane_numbers() + x + y + colour) & 1);
        pc_floats rhs_u = pc_load(level.xt + at) + neighbour_sum(&level, u, at);
        pc_floats rhs_v = pc_load(level.yt + at) + neighbour_sum(&level, v, at);
        pc_floats xy = pc_load(level.xy + at), old_u = pc_load(u + at), old_v = pc_load(v + at);
        pc_store(new_u + at, old_u + step * (pc_load(level.xx + at) * rhs_u + xy * rhs_v - old_u));
        pc_store(new_v + at, old_v + step * (xy * rhs_u + pc_load(level.yy + at) * rhs_v - old_v));
    }
}

void PC_KERNEL(pc_flow_warp_kernel)(const struct pc_flow_level *level)
{
    warp(level);
    for (int y = 0; y < level->height; y++) {
        for (int x = 0; x < pc_padded(level->width); x += PC_LANES) {
            linearise_data(level, x, y);
            link_neighbours(level, x, y);
        }
        for (int x = 0; x < pc_padded(level->width); x += PC_LANES)
            invert(level, y * level->stride + x);
    }
    /* Each pass follows a row behind the last, so that the rows are still in the cache. */
    for (int front = 0; front < level->height + 2 * SWEEPS; front++)
        for (int pass = 0; pass < 2 * SWEEPS && pass <= front; pass++)
            if (front - pass < level->height)
                relax_row(*level, front - pass, pass % 2);
}
