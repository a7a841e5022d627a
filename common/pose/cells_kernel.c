/* Rows are summed first, in a loop that the compiler vectorises. */
#include "pose/cells.h"

void PC_KERNEL(pc_cells_kernel)(struct pc_cells *cells, const struct pc_image *picture)
{
    int side = cells->side, width = cells->tiles_wide * PC_TILE_SIDE, length = 3 * width * side;
    float share = 1 / pc_square((float)side);
    uint16_t *restrict sums = cells->sums;
    for (int y = 0; y < cells->tiles_high * PC_TILE_SIDE; y++) {
        memset(sums, 0, (size_t)length * sizeof *sums);
        for (int row = y * side; row < (y + 1) * side; row++) {
            const uint8_t *restrict bytes = pc_pixel(picture, 0, row);
            for (int i = 0; i < length; i++)
                sums[i] = (uint16_t)(sums[i] + bytes[i]);
        }
        const uint16_t *column = sums;
        for (int x = 0; x < width; x++) {
            uint32_t red = 0, green = 0, blue = 0;
            for (int i = 0; i < side; i++, column += 3) {
                red += column[0];
                green += column[1];
                blue += column[2];
            }
            int index = pc_cell_index(cells, x, y);
            cells->rgb[0][index] = (float)red * share;
            cells->rgb[1][index] = (float)green * share;
            cells->rgb[2][index] = (float)blue * share;
        }
    }
}
