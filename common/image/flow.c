/* After Brox, Bruhn, Papenberg and Weickert, "High Accuracy Optical Flow Estimation Based on a
 * Theory for Warping" (2004). The flow w = (u, v) from picture A to picture B minimises the sum
 * over the pixels of
 *
 *     m (Psi(D^2) + gamma Psi(|grad D|^2)) + alpha Psi(|grad u|^2 + |grad v|^2),
 *
 * where D(x) = B(x + w) - A(x), Psi(s^2) = sqrt(s^2 + epsilon^2) is the Charbonnier loss, and m is
 * 1 in the mask. A warp fixes the IRLS weights Psi' and linearises D about the present flow w0.
 * With g the gradient and H the Hessian of the mean of A and the warped B, and p and q the two data
 * terms' weights, each pixel then has
 *
 *     (J + sum_n l_n) w = J w0 - p g D - q H grad D + sum_n l_n w_n,      J = p g g' + q H H,
 *
 * where l_n is alpha Psi' on the link to neighbour n. Red-black SOR solves that. Warps
 * run from the coarsest level of a pyramid to the finest.
 *
 * Departure: A and B are luminances less their local mean and over their local contrast, so that
 * neither a camera's gain nor a slow change of light counts as motion. */
#include "image/flow.h"

#include "base/memory.h"

enum { SMALLEST_SIDE = 12 }; /* pixels: a smaller level is mostly border */

/* Coarse levels cost little, and must catch the large motions. */
enum { FINEST_WARPS = 4, COARSE_WARPS = 8 };

void pc_flow_pad(const struct pc_flow_level *level, float *plane)
{
    int stride = level->stride;
    for (int y = 0; y < level->height; y++) {
        float *row = plane + y * stride;
        for (int x = -PC_FLOW_MARGIN; x < 0; x++)
            row[x] = row[0];
        for (int x = level->width; x < stride - PC_FLOW_MARGIN; x++)
            row[x] = row[level->width - 1];
    }
    float *first = plane - PC_FLOW_MARGIN, *last = first + (level->height - 1) * stride;
    for (int y = 1; y <= PC_FLOW_MARGIN; y++) {
        PC_COPY(first - y * stride, first, stride);
        PC_COPY(last + y * stride, last, stride);
    }
}

enum { PLANES = 15 };

static size_t plane_size(const struct pc_flow_level *level)
{
    return (size_t)level->stride * (size_t)(level->height + 2 * PC_FLOW_MARGIN);
}

static void place_planes(struct pc_flow_level *level, float *memory)
{
    float **planes[] = {&level->from,  &level->to,     &level->mask,  &level->u,
                        &level->v,     &level->warped, &level->xx,    &level->xy,
                        &level->yy,    &level->xt,     &level->yt,    &level->east,
                        &level->south, &level->next_u, &level->next_v};
    _Static_assert(PC_COUNT(planes) == PLANES, "every plane has its memory");
    for (int p = 0; p < PLANES; p++)
        *planes[p] = memory + (size_t)p * plane_size(level) + PC_FLOW_MARGIN * (level->stride + 1);
}

/* Gives the number of levels, whose planes are all zero. */
static int shape_pyramid(struct pc_flow *flow)
{
    int count = 0, width = flow->window.width, height = flow->window.height;
    size_t total = 0;
    do {
        struct pc_flow_level *level = &flow->levels[count++];
        level->width = width;
        level->height = height;
        level->stride = pc_padded(width) + 2 * PC_FLOW_MARGIN;
        total += PLANES * plane_size(level);
        width = (width + 1) / 2;
        height = (height + 1) / 2;
    } while (count < PC_MAX_FLOW_LEVELS && pc_min(width, height) >= SMALLEST_SIDE);
    float *memory = PC_RESERVE(flow->memory, total);
    PC_ZERO(memory, total);
    for (int l = 0; l < count; l++) {
        place_planes(&flow->levels[l], memory);
        memory += PLANES * plane_size(&flow->levels[l]);
    }
    return count;
}

static void load_luminance(const struct pc_flow *flow, const struct pc_image *picture, float *plane)
{
    for (int y = 0; y < flow->window.height; y++) {
        const uint8_t *rgb = pc_pixel(picture, flow->window.left, flow->window.top + y);
        float *row = plane + y * flow->levels->stride;
        for (int x = 0; x < flow->window.width; x++, rgb += 3)
            row[x] = (float)(rgb[0] + 2 * rgb[1] + rgb[2]) / 4;
    }
    pc_flow_pad(flow->levels, plane);
}

static void load_mask(const struct pc_flow *flow, const struct pc_image *mask)
{
    const struct pc_flow_level *level = flow->levels;
    for (int y = 0; y < level->height; y++)
        for (int x = 0; x < level->width; x++)
            level->mask[y * level->stride + x] =
                !mask || pc_mask_at(mask, flow->window.left + x, flow->window.top + y) ? 1 : 0;
    pc_flow_pad(level, level->mask);
}

/* Pixel x of the coarser level lies on pixel 2 x of the finer. */
static void downsample(const struct pc_flow_level *fine, const float *from, float *to)
{
    const struct pc_flow_level *coarse = fine + 1;
    PC_DISPATCH(pc_flow_blur_kernel)(fine, from, 1, fine->xx);
    for (int y = 0; y < coarse->height; y++)
        for (int x = 0; x < coarse->width; x++)
            to[y * coarse->stride + x] = fine->xx[2 * (y * fine->stride + x)];
    pc_flow_pad(coarse, to);
}

/* Interpolates a component of the flow, which doubles as the pixels halve. */
static void upsample(const struct pc_flow_level *fine, float *from, float *to)
{
    const struct pc_flow_level *coarse = fine + 1;
    pc_flow_pad(coarse, from);
    for (int y = 0; y < fine->height; y++) {
        const float *above = from + y / 2 * coarse->stride, *below = above + y % 2 * coarse->stride;
        for (int x = 0; x < fine->width; x++)
            to[y * fine->stride + x] =
                (above[x / 2] + below[x / 2] + above[(x + 1) / 2] + below[(x + 1) / 2]) / 2;
    }
}

void pc_flow_find(struct pc_flow *flow, const struct pc_image *from, const struct pc_image *to,
                  const struct pc_image *mask)
{
    flow->window = from->window;
    int count = shape_pyramid(flow);
    struct pc_flow_level *levels = flow->levels;
    load_luminance(flow, from, levels->from);
    load_luminance(flow, to, levels->to);
    load_mask(flow, mask);
    for (int l = 0; l + 1 < count; l++) {
        downsample(&levels[l], levels[l].from, levels[l + 1].from);
        downsample(&levels[l], levels[l].to, levels[l + 1].to);
        downsample(&levels[l], levels[l].mask, levels[l + 1].mask);
    }
    for (int l = count - 1; l >= 0; l--) {
        if (l + 1 < count) {
            upsample(&levels[l], levels[l + 1].u, levels[l].u);
            upsample(&levels[l], levels[l + 1].v, levels[l].v);
        }
        PC_DISPATCH(pc_flow_normalise_kernel)(&levels[l], levels[l].from);
        PC_DISPATCH(pc_flow_normalise_kernel)(&levels[l], levels[l].to);
        for (int warp = 0; warp < (l ? COARSE_WARPS : FINEST_WARPS); warp++)
            PC_DISPATCH(pc_flow_warp_kernel)(&levels[l]);
    }
}

void pc_flow_free(struct pc_flow *flow)
{
    free(flow->memory);
    *flow = (struct pc_flow){0};
}
