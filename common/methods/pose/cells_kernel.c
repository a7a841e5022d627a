/* A row of cells is summed down each column of bytes, and then across. Reading the picture from
 * memory takes most of the time. */
#include "math/float4.h"
#include "methods/pose/cells.h"

typedef uint16_t column_sums __attribute__((vector_size(8)));
typedef int32_t cell_sums __attribute__((vector_size(16)));

/* Over so many rows from `top` on, of which each 2^shift share a row of bytes. */
static void sum_down(const uint8_t *bytes, ptrdiff_t stride, int top, int count, int shift,
                     int length, uint16_t *restrict sums)
{
    for (int y = 0; y < count; y++) {
        const uint8_t *row = bytes + ((top + y) >> shift) * stride;
        pc_prefetch(row + (count >> shift) * stride, length);
#pragma omp simd
        for (int i = 0; i < length; i++)
            sums[i] = (uint16_t)((y ? sums[i] : 0) + row[i]);
    }
}

void PC_KERNEL(pc_cells_kernel)(struct pc_cells *cells, const struct pc_image *picture,
                                struct pc_window window)
{
    int side = cells->side;
    float share = 1 / pc_square((float)side);
    for (int y = window.top; y < window.top + window.height; y++) {
        sum_down(pc_pixel(picture, window.left * side, y * side),
                 3 * (ptrdiff_t)picture->window.width, 0, side, 0, 3 * window.width * side,
                 cells->sums);
        const uint16_t *column = cells->sums;
        for (int x = window.left; x < window.left + window.width; x++) {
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

/* A cell's sums of Y, U and V, from those of its columns. */
static pc_vec3 sum_across(uint16_t *const columns[3], int first, int side, int x_shift)
{
    int y = 0, u = 0, v = 0;
    for (int x = first; x < first + side; x++) {
        y += columns[0][x];
        u += columns[1][x >> x_shift];
        v += columns[2][x >> x_shift];
    }
    return (pc_vec3){(float)y, (float)u, (float)v};
}

/* The cell of a window that is so many along and down it as the planes lie. */
static int turned_cell(const struct pc_cells *cells, struct pc_window window, enum pc_turn turn,
                       int along, int down)
{
    int x = turn & PC_TRANSPOSE ? down : along, y = turn & PC_TRANSPOSE ? along : down;
    return pc_cell_index(cells, window.left + (turn & PC_FLIP_X ? window.width - 1 - x : x),
                         window.top + (turn & PC_FLIP_Y ? window.height - 1 - y : y));
}

/* The conversion to RGB is linear, but for its clipping, so it can come after the averaging. */
void PC_KERNEL(pc_planar_cells_kernel)(struct pc_cells *cells, const struct pc_image *picture,
                                       struct pc_window window)
{
    const struct pc_yuv_planes yuv = picture->decoded->yuv;
    const int side = cells->side;
    const struct pc_window pixels = pc_window_in_planes(picture, pc_window_times(window, side));
    const int odd = pixels.left & yuv.x_shift, width = pixels.width + odd;
    const pc_mat3 columns = pc_transpose(yuv.rgb_from_yuv);
    const pc_float4 black = {0}, white = black + 255,
                    zero = 255 * pc_float4_of(pc_apply(yuv.rgb_from_yuv, yuv.zero));
    const float scale = 255 / pc_square((float)side);
    uint16_t *const sums[] = {cells->sums, cells->sums + width, cells->sums + 2 * (ptrdiff_t)width};
    for (int down = 0; down < pixels.height / side; down++) {
        for (int c = 0; c < 3; c++) {
            int shift = c ? yuv.x_shift : 0;
            sum_down(yuv.planes[c] + ((pixels.left - odd) >> shift), yuv.strides[c],
                     pixels.top + down * side, side, c ? yuv.y_shift : 0, (width + shift) >> shift,
                     sums[c]);
        }
        for (int along = 0, x = odd; x < width; along++, x += side) {
            pc_vec3 own = sum_across(sums, x, side, yuv.x_shift);
            pc_float4 sum = own.x * pc_float4_of(columns.x) + own.y * pc_float4_of(columns.y) +
                            own.z * pc_float4_of(columns.z);
            pc_float4 mean = pc_float4_min(pc_float4_max(sum * scale - zero, black), white);
            int index = turned_cell(cells, window, picture->decoded->turn, along, down);
            for (int c = 0; c < 3; c++)
                cells->rgb[c][index] = mean[c];
        }
    }
}
