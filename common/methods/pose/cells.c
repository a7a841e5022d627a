#include "methods/pose/cells.h"

#include "base/memory.h"

void pc_cells_init(struct pc_cells *cells, int width, int height, int side)
{
    *cells = (struct pc_cells){.side = side};
    cells->tiles_wide = width / side / PC_TILE_SIDE;
    cells->tiles_high = height / side / PC_TILE_SIDE;
    cells->count = cells->tiles_wide * cells->tiles_high * PC_TILE;
    for (int channel = 0; channel < 3; channel++)
        cells->rgb[channel] = PC_NEW(float, cells->count);
    cells->subject = PC_NEW(float, cells->count);
    cells->sums = PC_NEW(uint16_t, 3 * pc_max(width, height) + 4);
}

void pc_cells_free(struct pc_cells *cells)
{
    PC_FREE(cells->rgb[0], cells->rgb[1], cells->rgb[2], cells->subject, cells->sums);
    pc_image_free(&cells->part);
}

/* Only the cells that lie wholly in the picture's extent. */
static void average_rgb(struct pc_cells *cells, const struct pc_image *picture,
                        struct pc_window pixels)
{
    pixels = pc_window_overlap(pixels, pc_picture_extent(picture));
    int side = cells->side;
    int left = (pixels.left + side - 1) / side, top = (pixels.top + side - 1) / side;
    struct pc_window window = {left, top, (pixels.left + pixels.width) / side - left,
                               (pixels.top + pixels.height) / side - top};
    if (window.width > 0 && window.height > 0)
        PC_DISPATCH(pc_cells_kernel)(cells, pc_picture_part(picture, pixels, &cells->part), window);
}

static void cover(struct pc_cells *cells, const struct pc_image *mask, struct pc_window pixels)
{
    struct pc_window window = pc_window_overlap(mask->window, pixels);
    float share = 1 / pc_square((float)cells->side);
    for (int y = window.top; y < window.top + window.height; y++)
        for (int x = window.left; x < window.left + window.width; x++)
            if (*pc_pixel(mask, x, y))
                cells->subject[pc_cell_index(cells, x / cells->side, y / cells->side)] += share;
}

void pc_cells_fill(struct pc_cells *cells, struct pc_window tiles, const struct pc_image *picture,
                   const struct pc_image *mask)
{
    struct pc_window pixels = pc_window_times(tiles, PC_TILE_SIDE * cells->side);
    if (!tiles.width)
        return;
    if (pc_has_plain_planes(picture))
        PC_DISPATCH(pc_planar_cells_kernel)(cells, picture, tiles);
    else
        average_rgb(cells, picture, pixels);
    for (int row = 0; row < tiles.height; row++) {
        struct pc_cell_run run = pc_row_of_tiles(cells->tiles_wide, tiles, row);
        for (int cell = run.first; cell < run.end; cell++)
            cells->subject[cell] = mask ? 0 : 0.5F;
    }
    if (mask)
        cover(cells, mask, pixels);
}

void pc_cells_picture(const struct pc_cells *cells, struct pc_window tiles,
                      struct pc_image *picture)
{
    struct pc_window window = pc_window_times(tiles, PC_TILE_SIDE);
    pc_image_shape_window(picture, PC_RGB, cells->tiles_wide * PC_TILE_SIDE,
                          cells->tiles_high * PC_TILE_SIDE, window);
    uint8_t *restrict bytes = picture->pixels;
    for (int y = window.top; y < window.top + window.height; y++)
        for (int x = 0, cell = pc_cell_index(cells, window.left, y); x < tiles.width;
             x++, cell += PC_TILE)
            for (int i = 0; i < PC_TILE_SIDE; i++)
                for (int channel = 0; channel < 3; channel++)
                    *bytes++ = (uint8_t)(cells->rgb[channel][cell + i] + 0.5F);
}
