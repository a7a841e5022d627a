/* A row of cells is summed down each column of bytes, and then across. Reading the picture from
 * memory takes most of the time. */
#include "base/memory.h"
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

/* Over each `side` pixels from `first` on, of which each 2^shift share a column. */
static PC_INLINE void sum_runs(const uint16_t *columns, int first, int side, int shift,
                               const int *places, int count, float *restrict sums)
{
    for (int i = 0, x = first; i < count; i++, x += side) {
        const uint16_t *own = columns + (x >> shift);
        int sum = 0;
        for (int k = 0; k < side >> shift; k++)
            sum += own[k];
        if (shift) /* an odd start or an odd side shares a column with the next cell */
            sum = 2 * sum - (x & 1) * own[0] + ((x & 1) + (side & 1)) * own[side >> 1];
        sums[places[i]] = (float)sum;
    }
}

/* The usual sides are constants, so that their loops are unrolled. */
static void sum_across(const uint16_t *columns, int first, int side, int shift, const int *places,
                       int count, float *sums)
{
    enum { LARGEST_USUAL = 8 };
#pragma GCC unroll 8
    for (int usual = 1; usual <= LARGEST_USUAL; usual++)
        if (side == usual && shift)
            sum_runs(columns, first, usual, 1, places, count, sums);
        else if (side == usual)
            sum_runs(columns, first, usual, 0, places, count, sums);
    if (side > LARGEST_USUAL)
        sum_runs(columns, first, side, shift, places, count, sums);
}

/* What a step of so many cells along the planes' rows, or down their columns, adds to an index. */
static int index_part(const struct pc_cells *cells, struct pc_window window, enum pc_turn turn,
                      bool is_along, int step)
{
    if (is_along != ((turn & PC_TRANSPOSE) != 0))
        return pc_cell_index(cells,
                             window.left + (turn & PC_FLIP_X ? window.width - 1 - step : step), 0);
    return pc_cell_index(cells, 0,
                         window.top + (turn & PC_FLIP_Y ? window.height - 1 - step : step));
}

static void convert_sums(struct pc_cells *cells, const struct pc_yuv_planes *yuv,
                         struct pc_cell_run run)
{
    const pc_mat3 matrix = yuv->rgb_from_yuv;
    const pc_vec3 rows[] = {matrix.x, matrix.y, matrix.z};
    const float share = 1 / pc_square((float)cells->side);
    for (int cell = run.first; cell < run.end; cell += PC_LANES) {
        pc_lanes3 mean = {pc_load(cells->rgb[0] + cell) * share,
                          pc_load(cells->rgb[1] + cell) * share,
                          pc_load(cells->rgb[2] + cell) * share};
        mean = pc_sub3(mean, pc_splat3(yuv->zero));
        for (int c = 0; c < 3; c++)
            pc_store(cells->rgb[c] + cell,
                     pc_lanes_clamp(255.0F * pc_dot3(pc_splat3(rows[c]), mean), 0, 255));
    }
}

/* The conversion to RGB is linear, but for its clipping, so it can come after the averaging. */
void PC_KERNEL(pc_planar_cells_kernel)(struct pc_cells *cells, const struct pc_image *picture,
                                       struct pc_window tiles)
{
    const struct pc_yuv_planes yuv = picture->decoded->yuv;
    const enum pc_turn turn = picture->decoded->turn;
    const int side = cells->side;
    const struct pc_window window = pc_window_times(tiles, PC_TILE_SIDE),
                           pixels = pc_window_in_planes(picture, pc_window_times(window, side));
    const int odd = pixels.left & yuv.x_shift, width = pixels.width + odd,
              count = pixels.width / side;
    uint16_t *const sums[] = {cells->sums, cells->sums + width, cells->sums + 2 * (ptrdiff_t)width};
    int *columns = PC_NEW(int, count);
    for (int along = 0; along < count; along++)
        columns[along] = index_part(cells, window, turn, true, along);
    for (int down = 0; down < pixels.height / side; down++) {
        for (int c = 0; c < 3; c++) {
            int shift = c ? yuv.x_shift : 0;
            sum_down(yuv.planes[c] + ((pixels.left - odd) >> shift), yuv.strides[c],
                     pixels.top + down * side, side, c ? yuv.y_shift : 0, (width + shift) >> shift,
                     sums[c]);
        }
        int row = index_part(cells, window, turn, false, down);
        for (int c = 0; c < 3; c++)
            sum_across(sums[c], odd, side, c ? yuv.x_shift : 0, columns, count,
                       cells->rgb[c] + row);
    }
    for (int row = 0; row < tiles.height; row++)
        convert_sums(cells, &yuv, pc_row_of_tiles(cells->tiles_wide, tiles, row));
    free(columns);
}
