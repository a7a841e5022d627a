#include "methods/pose/cells.h"

#include "base/memory.h"

void pc_cells_init(struct pc_cells *cells, int width, int height, int side)
{
    cells->side = side;
    cells->tiles_wide = width / side / PC_TILE_SIDE;
    cells->tiles_high = height / side / PC_TILE_SIDE;
    cells->count = cells->tiles_wide * cells->tiles_high * PC_TILE;
    for (int channel = 0; channel < 3; channel++)
        cells->rgb[channel] = PC_NEW(float, cells->count);
    cells->subject = PC_NEW(float, cells->count);
    cells->sums = PC_NEW(uint16_t, 3 * width + 1);
}

void pc_cells_free(struct pc_cells *cells)
{
    PC_FREE(cells->rgb[0], cells->rgb[1], cells->rgb[2], cells->subject, cells->sums);
}

static void cover(struct pc_cells *cells, const struct pc_image *mask)
{
    struct pc_window all = {0, 0, cells->tiles_wide * PC_TILE_SIDE * cells->side,
                            cells->tiles_high * PC_TILE_SIDE * cells->side};
    struct pc_window window = pc_window_overlap(mask->window, all);
    float share = 1 / pc_square((float)cells->side);
    for (int y = window.top; y < window.top + window.height; y++)
        for (int x = window.left; x < window.left + window.width; x++)
            if (*pc_pixel(mask, x, y))
                cells->subject[pc_cell_index(cells, x / cells->side, y / cells->side)] += share;
}

void pc_cells_fill(struct pc_cells *cells, const struct pc_image *picture,
                   const struct pc_image *mask)
{
    PC_DISPATCH(pc_cells_kernel)(cells, picture);
    for (int i = 0; i < cells->count; i++)
        cells->subject[i] = mask ? 0 : 0.5F;
    if (mask)
        cover(cells, mask);
}
