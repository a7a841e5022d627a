/* Plain loops, which the compiler vectorises for each unit. */
#include "base/lanes.h"
#include "methods/texture/views.h"

void PC_KERNEL(pc_view_crop_kernel)(struct pc_texture_view *view, const struct pc_image *picture,
                                    const uint8_t *edge_distance)
{
    struct pc_window window = view->window, cells = view->depths.window;
    int side = view->depths.shrink, half = side / 2; /* a cell's pixel is at its middle */
    int left = pc_max(cells.left * side - half, window.left);
    int end = pc_min((cells.left + cells.width) * side - half, window.left + window.width);
    for (int y = window.top; y < window.top + window.height; y++) {
        uint32_t *restrict row = &view->levels->pixels[(y - window.top) * window.width];
        const uint8_t *restrict rgb = pc_pixel(picture, window.left, y);
#pragma omp simd
        for (int x = 0; x < window.width; x++)
            row[x] = rgb[3 * x] | (uint32_t)rgb[3 * x + 1] << 8 | (uint32_t)rgb[3 * x + 2] << 16;

        int j = (y + half) / side;
        if (!pc_window_holds(cells, cells.left, j))
            continue;
        const uint8_t *restrict distances =
            &edge_distance[pc_raster_cell(&view->depths, cells.left, j)];
        float per_side = 1 / (float)side;
        if (side == 1) /* apart, so that it has no gathers */
            for (int x = left; x < end; x++)
                row[x - window.left] |= (uint32_t)distances[x - cells.left] << 24;
        else
            for (int x = left; x < end; x++)
                row[x - window.left] |=
                    (uint32_t)distances[(int)(((float)(x + half) + 0.5F) * per_side) - cells.left]
                    << 24;
    }
}

void PC_KERNEL(pc_view_fade_kernel)(struct pc_texture_view *view, const uint8_t *probabilities,
                                    float margin, float fade)
{
    uint32_t *restrict pixels = view->levels->pixels;
    int count = view->levels->width * view->levels->height;
    float per_step = pc_view_edge_pixels(view, 1) / fade, start = margin / fade;
#pragma omp simd
    for (int i = 0; i < count; i++) {
        float rise = per_step * (float)(int32_t)(pixels[i] >> 24) - start;
        int32_t confidence = (int32_t)(rise * (float)probabilities[i]);
        pixels[i] = (pixels[i] & 0xffffff) | (uint32_t)pc_clamp(confidence, 0, probabilities[i])
                                                 << 24;
    }
}

static inline uint32_t mean_byte(const uint32_t pixels[4], const float weights[4], int shift)
{
    float sum = 0.5F;
    for (int k = 0; k < 4; k++)
        sum += weights[k] * (float)(int32_t)(pixels[k] >> shift & 255);
    return (uint32_t)(int32_t)sum << shift;
}

/* Colours are weighted by confidence, so the background does not bleed in. */
static inline uint32_t mean_pixel(const uint32_t pixels[4])
{
    float weights[4], total = 0;
    for (int k = 0; k < 4; k++)
        total += weights[k] = (float)(int32_t)(pixels[k] >> 24) + 0.01F;
    float per_total = 1 / total;
    for (int k = 0; k < 4; k++)
        weights[k] *= per_total;
    return mean_byte(pixels, weights, 0) | mean_byte(pixels, weights, 8) |
           mean_byte(pixels, weights, 16) | (uint32_t)(int32_t)(total / 4) << 24;
}

void PC_KERNEL(pc_view_halve_kernel)(const struct pc_view_level *fine, struct pc_view_level *coarse)
{
    int pairs = fine->width / 2;
    for (int y = 0; y < coarse->height; y++) {
        const uint32_t *restrict above =
            &fine->pixels[pc_min(2 * y, fine->height - 2) * fine->width];
        const uint32_t *restrict below = above + fine->width;
        uint32_t *restrict row = &coarse->pixels[y * coarse->width];
        for (int x = 0; x < pairs; x++)
            row[x] = mean_pixel(
                (uint32_t[]){above[2 * x], above[2 * x + 1], below[2 * x], below[2 * x + 1]});
        row[coarse->width - 1] = row[pairs - 1];
    }
}
