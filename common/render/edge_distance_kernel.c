/* A chamfer distance transform, in bytes: a step along an axis costs 2 and a diagonal one 3. Steps
 * may be taken in any order, so two passes make those that change row, and those along a row follow
 * in strides that double. No loop then depends on the cell beside it, and all of them vectorise. */
#include "base/lanes.h"
#include "base/memory.h"
#include "render/blend.h"

/* Neighbouring cells are on different surfaces if their depths differ by more than this many of
 * their widths, as on a slope of 80 degrees. */
static const float EDGE_SLOPE = 6;

enum { LONGEST_STRIDE = PC_FARTHEST_EDGE / 4 };

static inline uint8_t min_byte(uint8_t a, uint8_t b)
{
    return a < b ? a : b;
}

static void mark_edges(uint8_t *restrict row, const float *restrict inverse_depth, int stride,
                       int first, int end, float tolerance)
{
#pragma omp simd
    for (int i = first; i < end; i++) {
        float here = inverse_depth[i];
        float across =
            pc_maxf(fabsf(inverse_depth[i - 1] - here), fabsf(inverse_depth[i + 1] - here));
        float down = pc_maxf(fabsf(inverse_depth[i - stride] - here),
                             fabsf(inverse_depth[i + stride] - here));
        row[i] = pc_maxf(across, down) < tolerance * here ? PC_FARTHEST_EDGE : 0;
    }
}

static void step_from(uint8_t *restrict row, const uint8_t *restrict other, int width)
{
#pragma omp simd
    for (int i = 1; i < width - 1; i++)
        row[i] = min_byte(min_byte(row[i], (uint8_t)(other[i] + 2)),
                          (uint8_t)(min_byte(other[i - 1], other[i + 1]) + 3));
}

static void step_along(uint8_t *restrict row, uint8_t *restrict before, int width)
{
    for (int reach = 1; reach <= LONGEST_STRIDE; reach *= 2) {
        uint8_t cost = (uint8_t)(2 * reach);
        PC_COPY(before, row, width);
#pragma omp simd
        for (int i = reach; i < width; i++)
            row[i] = min_byte(row[i], (uint8_t)(before[i - reach] + cost));
#pragma omp simd
        for (int i = reach; i < width; i++)
            row[i - reach] = min_byte(row[i - reach], (uint8_t)(before[i] + cost));
    }
}

/* The cells whose pixels lie in a window, as do their neighbours'. */
static struct pc_window inner_cells(struct pc_window pixels, int shrink)
{
    int left = (pixels.left + shrink - 1) / shrink, top = (pixels.top + shrink - 1) / shrink;
    struct pc_window cells = {left, top, (pixels.left + pixels.width + shrink - 1) / shrink - left,
                              (pixels.top + pixels.height + shrink - 1) / shrink - top};
    return pc_window_grown(cells, -1);
}

/* Like a depth edge, the mask's edge blanks the cells on both sides. */
static inline void keep_masked(uint8_t *restrict row, const uint8_t *restrict mask,
                               ptrdiff_t across, ptrdiff_t down, int count)
{
#pragma omp simd
    for (int i = 0; i < count; i++) {
        const uint8_t *here = &mask[i * across];
        row[i] &= here[0] & here[-across] & here[across] & here[-down] & here[down];
    }
}

void PC_KERNEL(pc_edge_distance_kernel)(struct pc_blend_view *view, const struct pc_image *mask)
{
    const struct pc_raster *raster = view->raster;
    int stride = raster->stride, shrink = raster->shrink;
    PC_ZERO(view->edge_distance, stride * raster->window.height);
    struct pc_window inner = pc_window_overlap(pc_window_grown(raster->window, -1),
                                               inner_cells(view->picture->window, shrink));
    if (mask)
        inner = pc_window_overlap(inner, inner_cells(mask->window, shrink));

    /* Rows start at the blank cell before the inner window, and end at the one after it. */
    float tolerance = EDGE_SLOPE * (float)shrink / pc_camera_focal(view->camera);
    int width = inner.width + 2;
    for (int j = inner.top; j < inner.top + inner.height; j++) {
        int cell = pc_raster_cell(raster, inner.left - 1, j);
        uint8_t *row = &view->edge_distance[cell];
        mark_edges(row, &raster->inverse_depth[cell], stride, 1, width - 1, tolerance);
        if (mask && shrink == 1) /* apart, so that it has no gathers */
            keep_masked(row + 1, pc_pixel(mask, inner.left, j), 1, mask->window.width, inner.width);
        else if (mask)
            keep_masked(row + 1, pc_pixel(mask, inner.left * shrink, j * shrink), shrink,
                        (ptrdiff_t)shrink * mask->window.width, inner.width);
        step_from(row, row - stride, width);
    }
    for (int j = inner.top + inner.height - 1; j >= inner.top; j--) {
        uint8_t *row = &view->edge_distance[pc_raster_cell(raster, inner.left - 1, j)];
        step_from(row, row + stride, width);
        step_along(row, view->spare_row, width);
    }
}
