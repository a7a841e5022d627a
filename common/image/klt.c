/* A patch T is at the x that minimises
 *
 *     sum_u (N(I)(x + A u) - T(u))^2
 *
 *     I  the picture, and N(I) its texels there with a mean of 0 and a norm of 1
 *     A  the patch's axes in the picture, which are given
 *
 * by inverse compositional Gauss-Newton (Baker and Matthews, 2004): a step d solves
 * (sum g g^T) d = sum g (T - N(I)), where g is the gradient of T, and x moves by A d. */
#include "image/klt.h"

#include "base/memory.h"
#include "image/decoded_picture.h"

enum { SIDE = 2 * PC_KLT_RADIUS + 1, MOST_STEPS = 8 };

/* Of a corner's gradient in its weaker direction, in grey levels a texel, squared. It is well over
 * what noise and compression leave on a plain wall. */
static const float LEAST_CORNER = 0.5F;

static const float SETTLED = 0.02F; /* texels */

static void shape(struct pc_klt_level *level, int width, int height)
{
    level->width = width, level->height = height;
    PC_RESERVE(level->texels, width * height);
}

static void shrink_picture(struct pc_klt_pyramid *pyramid, const struct pc_image *picture)
{
    struct pc_klt_level *level = pyramid->levels;
    int shrink = pyramid->shrink, channels = pc_channels(picture), run = channels * shrink,
        count = run * level->width;
    float scale = 1 / (float)(run * shrink);
    uint16_t *restrict sums = PC_RESERVE(pyramid->sums, count);
    enum { BAND = 16 }; /* rows of texels, whose pixels stay in the cache once converted */
    struct pc_image scratch = {0};
    const struct pc_image *band = picture;
    for (int y = 0; y < level->height; y++) {
        if (y % BAND == 0)
            band = pc_picture_part(
                picture, (struct pc_window){0, y * shrink, picture->full_width, BAND * shrink},
                &scratch);
        PC_ZERO(sums, count);
        for (int row = y * shrink; row < (y + 1) * shrink; row++) {
            const uint8_t *restrict bytes = pc_pixel(band, 0, row);
            for (int i = 0; i < count; i++)
                sums[i] = (uint16_t)(sums[i] + bytes[i]);
        }
        for (int x = 0; x < level->width; x++) {
            int sum = 0;
            for (int i = x * run; i < (x + 1) * run; i++)
                sum += sums[i];
            level->texels[y * level->width + x] = (float)sum * scale;
        }
    }
    pc_image_free(&scratch);
}

/* By [1 2 1] each way. A box alone leaves aliases, which pull matches towards whole texels. */
static void blur(struct pc_klt_level *level, float *restrict scratch)
{
    int width = level->width, height = level->height;
    for (int y = 0; y < height; y++) {
        const float *restrict row = level->texels + y * width;
        float *restrict to = scratch + y * width;
        to[0] = 4 * row[0], to[width - 1] = 4 * row[width - 1];
        for (int x = 1; x < width - 1; x++)
            to[x] = row[x - 1] + 2 * row[x] + row[x + 1];
    }
    for (int y = 0; y < height; y++) {
        const float *above = scratch + pc_max(y - 1, 0) * width, *row = scratch + y * width,
                    *below = scratch + pc_min(y + 1, height - 1) * width;
        float *restrict to = level->texels + y * width;
        for (int x = 0; x < width; x++)
            to[x] = (above[x] + 2 * row[x] + below[x]) * (1.0F / 16);
    }
}

static void halve(const struct pc_klt_level *from, struct pc_klt_level *to)
{
    shape(to, from->width / 2, from->height / 2);
    for (int y = 0; y < to->height; y++) {
        const float *upper = from->texels + 2 * y * from->width, *lower = upper + from->width;
        for (int x = 0; x < to->width; x++)
            to->texels[y * to->width + x] =
                (upper[2 * x] + upper[2 * x + 1] + lower[2 * x] + lower[2 * x + 1]) / 4;
    }
}

bool pc_klt_build(struct pc_klt_pyramid *pyramid, const struct pc_image *picture, int longest)
{
    int width = picture->full_width, height = picture->full_height;
    pyramid->shrink = (pc_max(width, height) + longest - 1) / longest;
    struct pc_window extent = pc_picture_extent(picture);
    if (picture->kind == PC_MASK || extent.width < width || extent.height != height ||
        pc_min(width, height) / pyramid->shrink < 4 * SIDE)
        return false;
    shape(pyramid->levels, width / pyramid->shrink, height / pyramid->shrink);
    PC_RESERVE(pyramid->scratch, pyramid->levels->width * pyramid->levels->height);
    shrink_picture(pyramid, picture);
    for (int l = 0; l < PC_KLT_LEVELS; l++) {
        if (l > 0)
            halve(&pyramid->levels[l - 1], &pyramid->levels[l]);
        blur(&pyramid->levels[l], pyramid->scratch);
    }
    return true;
}

void pc_klt_free(struct pc_klt_pyramid *pyramid)
{
    for (int l = 0; l < PC_KLT_LEVELS; l++)
        free(pyramid->levels[l].texels);
    PC_FREE(pyramid->scratch, pyramid->sums);
}

/* The sum of g g^T. */
struct tensor {
    float xx, xy, yy;
};

static pc_vec2 gradient_at(const float *texel, int stride)
{
    return (pc_vec2){(texel[1] - texel[-1]) / 2, (texel[stride] - texel[-stride]) / 2};
}

/* Over the texels within `radius` of one, taking every `step`th each way. */
static struct tensor tensor_around(const float *middle, int stride, int radius, int step)
{
    struct tensor t = {0};
    for (int y = -radius; y <= radius; y += step)
        for (int x = -radius; x <= radius; x += step) {
            pc_vec2 g = gradient_at(middle + y * stride + x, stride);
            t.xx += g.x * g.x, t.xy += g.x * g.y, t.yy += g.y * g.y;
        }
    return t;
}

static float least_eigenvalue(struct tensor t)
{
    return (t.xx + t.yy - sqrtf(pc_square(t.xx - t.yy) + 4 * t.xy * t.xy)) / 2;
}

bool pc_klt_find_corner(const struct pc_klt_pyramid *pyramid, struct pc_window window, pc_vec2 *at)
{
    enum { MARGIN = PC_KLT_RADIUS + 3, STRIDE = 4, REACH = 4, SAMPLES = (REACH + 1) * (REACH + 1) };
    const struct pc_klt_level *level = pyramid->levels;
    int right = pc_min(window.left + window.width, level->width - MARGIN),
        bottom = pc_min(window.top + window.height, level->height - MARGIN);
    float best = 0;
    for (int y = pc_max(window.top, MARGIN); y < bottom; y += STRIDE)
        for (int x = pc_max(window.left, MARGIN); x < right; x += STRIDE) {
            float strength = least_eigenvalue(
                tensor_around(level->texels + y * level->width + x, level->width, REACH, 2));
            if (strength > best)
                best = strength, *at = (pc_vec2){(float)x, (float)y};
        }
    return best > LEAST_CORNER * SAMPLES;
}

static float sample(const struct pc_klt_level *level, float x, float y)
{
    x = pc_clampf(x, 0, (float)level->width - 1.001F);
    y = pc_clampf(y, 0, (float)level->height - 1.001F);
    int left = (int)x, top = (int)y;
    const float *upper = level->texels + top * level->width + left, *lower = upper + level->width;
    float across = x - (float)left, above = upper[0] + across * (upper[1] - upper[0]),
          below = lower[0] + across * (lower[1] - lower[0]);
    return above + (y - (float)top) * (below - above);
}

static void sample_patch(const struct pc_klt_pyramid *pyramid, int level, pc_vec2 at,
                         const pc_vec2 axes[2], float *texels)
{
    float scale = 1 / (float)(1 << level), sum = 0, squares = 1e-6F;
    at = (pc_vec2){(at.x + 0.5F) * scale - 0.5F, (at.y + 0.5F) * scale - 0.5F};
    for (int y = -PC_KLT_RADIUS, i = 0; y <= PC_KLT_RADIUS; y++)
        for (int x = -PC_KLT_RADIUS; x <= PC_KLT_RADIUS; x++)
            sum += texels[i++] =
                sample(&pyramid->levels[level], at.x + (float)x * axes[0].x + (float)y * axes[1].x,
                       at.y + (float)x * axes[0].y + (float)y * axes[1].y);
    for (int i = 0; i < PC_KLT_AREA; i++)
        squares += pc_square(texels[i] -= sum / PC_KLT_AREA);
    scale = 1 / sqrtf(squares);
    for (int i = 0; i < PC_KLT_AREA; i++)
        texels[i] *= scale;
}

void pc_klt_cut(const struct pc_klt_pyramid *pyramid, pc_vec2 at, struct pc_klt_patch *patch)
{
    for (int l = 0; l < PC_KLT_LEVELS; l++)
        sample_patch(pyramid, l, at, (pc_vec2[]){{1, 0}, {0, 1}}, patch->texels[l]);
}

/* Gives the correlation before the last step. */
static float align_level(const struct pc_klt_pyramid *pyramid, int level, const float *patch,
                         const pc_vec2 axes[2], pc_vec2 *at)
{
    const float damping = 1e-3F, settled = level ? 10 * SETTLED : SETTLED;
    struct tensor t = tensor_around(patch + PC_KLT_AREA / 2, SIDE, PC_KLT_RADIUS - 1, 1);
    t.xx += damping, t.yy += damping;
    float determinant = t.xx * t.yy - t.xy * t.xy, seen[PC_KLT_AREA], correlation = 0;
    for (int step = 0; step < MOST_STEPS; step++) {
        sample_patch(pyramid, level, *at, axes, seen);
        pc_vec2 sum = {0};
        for (int y = 1; y < SIDE - 1; y++)
            for (int i = y * SIDE + 1; i < (y + 1) * SIDE - 1; i++) {
                pc_vec2 g = gradient_at(patch + i, SIDE);
                sum.x += g.x * (patch[i] - seen[i]), sum.y += g.y * (patch[i] - seen[i]);
            }
        pc_vec2 d = {(t.yy * sum.x - t.xy * sum.y) / determinant,
                     (t.xx * sum.y - t.xy * sum.x) / determinant};
        at->x += (d.x * axes[0].x + d.y * axes[1].x) * (float)(1 << level);
        at->y += (d.x * axes[0].y + d.y * axes[1].y) * (float)(1 << level);
        if (d.x * d.x + d.y * d.y < settled * settled)
            break;
    }
    for (int i = 0; i < PC_KLT_AREA; i++)
        correlation += patch[i] * seen[i];
    return correlation;
}

static bool is_inside(const struct pc_klt_level *level, pc_vec2 at)
{
    return at.x >= PC_KLT_RADIUS && at.x < (float)level->width - 1 - PC_KLT_RADIUS &&
           at.y >= PC_KLT_RADIUS && at.y < (float)level->height - 1 - PC_KLT_RADIUS;
}

float pc_klt_align(const struct pc_klt_pyramid *pyramid, const struct pc_klt_patch *patch,
                   const pc_vec2 axes[2], int coarsest, pc_vec2 *at)
{
    float correlation = 0;
    for (int l = coarsest; l >= 0 && is_inside(pyramid->levels, *at); l--)
        correlation = align_level(pyramid, l, patch->texels[l], axes, at);
    return is_inside(pyramid->levels, *at) ? correlation : 0;
}

/* Of the gradients, where the two overlap. Dividing by less than their norms there favours a large
 * overlap. */
static float correlate(const struct pc_klt_level *a, const struct pc_klt_level *b, int dx, int dy)
{
    float product = 0, squares = 1;
    for (int y = 1 + pc_max(-dy, 0); y < a->height - 1 - pc_max(dy, 0); y++)
        for (int x = 1 + pc_max(-dx, 0); x < a->width - 1 - pc_max(dx, 0); x++) {
            pc_vec2 g = gradient_at(a->texels + y * a->width + x, a->width),
                    h = gradient_at(b->texels + (y + dy) * a->width + x + dx, a->width);
            product += g.x * h.x + g.y * h.y;
            squares += g.x * g.x + g.y * g.y + h.x * h.x + h.y * h.y;
        }
    return product / powf(squares, 0.75F);
}

pc_vec2 pc_klt_search_shift(const struct pc_klt_level *before, const struct pc_klt_pyramid *after)
{
    enum { COARSEST = PC_KLT_LEVELS - 1, STRIDE = 2 }; /* the blur makes a peak that wide */
    int across = before->width / 3 / STRIDE * STRIDE, down = before->height / 3 / STRIDE * STRIDE;
    pc_vec2 shift = {0};
    float best = 0;
    for (int dy = -down; dy <= down; dy += STRIDE)
        for (int dx = -across; dx <= across; dx += STRIDE) {
            float score = correlate(before, &after->levels[COARSEST], dx, dy);
            if (score > best)
                best = score,
                shift = (pc_vec2){(float)dx * (1 << COARSEST), (float)dy * (1 << COARSEST)};
        }
    return shift;
}
