/* A row of cells is summed down each column of bytes, and then across, with a pixel's channels side
 * by side. Reading the picture from memory takes most of the time. */
#include "math/float4.h"
#include "methods/pose/cells.h"

typedef uint16_t column_sums __attribute__((vector_size(8)));
typedef int32_t cell_sums __attribute__((vector_size(16)));

static void sum_down(const uint8_t *bytes, ptrdiff_t stride, int side, int length, uint16_t *sums)
{
    for (int y = 0; y < side; y++, bytes += stride)
#pragma omp simd
        for (int i = 0; i < length; i++)
            sums[i] = (uint16_t)((y ? sums[i] : 0) + bytes[i]);
}

void PC_KERNEL(pc_cells_kernel)(struct pc_cells *cells, const struct pc_image *picture,
                                struct pc_window pixels)
{
    int side = cells->side;
    int left = (pixels.left + side - 1) / side, top = (pixels.top + side - 1) / side;
    int right = (pixels.left + pixels.width) / side, bottom = (pixels.top + pixels.height) / side;
    float share = 1 / pc_square((float)side);
    for (int y = top; y < bottom && left < right; y++) {
        sum_down(pc_pixel(picture, left * side, y * side), 3 * (ptrdiff_t)picture->window.width,
                 side, 3 * (right - left) * side, cells->sums);
        const uint16_t *column = cells->sums;
        for (int x = left; x < right; x++) {
            cell_sums sum = {0};
            for (int i = 0; i < side; i++, column += 3) {
                column_sums pixel;
                memcpy(&pixel, column, sizeof pixel);
                sum += __builtin_convertvector(pixel, cell_sums);
            }
            pc_float4 mean = __builtin_convertvector(sum, pc_float4) * share;
            for (int c = 0, index = pc_cell_index(cells, x, y); c < 3; c++)
                cells->rgb[c][index] = mean[c];
        }
    }
}
