/* A picture averaged into square cells, which are stored in tiles of 4 x 4: a vector's worth. */
#pragma once

#include "base/machine.h"
#include "image/decoded_picture.h"
#include "image/pyramid.h"
#include "math/lanes3.h"

enum { PC_TILE_SIDE = 4, PC_TILE = PC_TILE_SIDE * PC_TILE_SIDE };

_Static_assert((int)PC_TILE == PC_MAX_LANES, "a kernel keeps a sum for each cell of a tile");

enum { PC_LARGEST_CELL = 256 }; /* a column of its bytes adds up within 16 bits */

struct pc_cells {
    int side; /* pixels */
    int tiles_wide, tiles_high, count;
    float *rgb[3];
    float *subject; /* the share that a mask covers; 1/2 without one */
    uint16_t *sums;
    struct pc_image part;
};

/* What is left at the right and the bottom, short of a tile, is dropped. */
void pc_cells_init(struct pc_cells *cells, int width, int height, int side);
void pc_cells_free(struct pc_cells *cells);

/* Fills a window of tiles. The picture is RGB or still in its planes, and cells beyond its
 * extent keep their colours. `mask` may be NULL. */
void pc_cells_fill(struct pc_cells *cells, struct pc_window tiles, const struct pc_image *picture,
                   const struct pc_image *mask);

/* A window of tiles as a picture, with a pixel for each cell. */
void pc_cells_picture(const struct pc_cells *cells, struct pc_window tiles,
                      struct pc_image *picture);

static inline struct pc_window pc_all_tiles(const struct pc_cells *cells)
{
    return (struct pc_window){0, 0, cells->tiles_wide, cells->tiles_high};
}

/* The same part of a picture in units that are so many times smaller. */
static inline struct pc_window pc_window_times(struct pc_window window, int factor)
{
    return (struct pc_window){window.left * factor, window.top * factor, window.width * factor,
                              window.height * factor};
}

/* The cells of one row of a window of tiles, which follow one another. */
struct pc_cell_run {
    int first, end;
};

static inline struct pc_cell_run pc_row_of_tiles(int tiles_wide, struct pc_window tiles, int row)
{
    int first = ((tiles.top + row) * tiles_wide + tiles.left) * PC_TILE;
    return (struct pc_cell_run){first, first + tiles.width * PC_TILE};
}

static inline int pc_cell_index(const struct pc_cells *cells, int x, int y)
{
    int tile = y / PC_TILE_SIDE * cells->tiles_wide + x / PC_TILE_SIDE;
    return tile * PC_TILE + y % PC_TILE_SIDE * PC_TILE_SIDE + x % PC_TILE_SIDE;
}

static inline pc_vec3 pc_cell_rgb(const struct pc_cells *cells, int index)
{
    return (pc_vec3){cells->rgb[0][index], cells->rgb[1][index], cells->rgb[2][index]};
}

/* The tracker compares colours in log YCC: x is the logarithm of the luma, from 0 to about 1, and y
 * and z are the blue and red chroma over the luma. Shading then moves x alone, and not far. */
#define PC_LOG_YCC_DARK 30.0F /* grey levels, below which a hue is mostly noise */
#define PC_LOG_YCC_SCALE 0.4F

static inline pc_lanes3 pc_lanes_log_ycc(pc_lanes3 rgb)
{
    pc_floats luma = 0.299F * rgb.x + 0.587F * rgb.y + 0.114F * rgb.z;
    pc_floats inverse = 1.0F / (luma + PC_LOG_YCC_DARK);
    return (pc_lanes3){PC_LOG_YCC_SCALE * pc_lanes_log(luma * (1 / PC_LOG_YCC_DARK) + 1.0F),
                       (rgb.z - luma) * inverse, (rgb.x - luma) * inverse};
}

static inline pc_vec3 pc_rgb_of_log_ycc(pc_vec3 colour)
{
    float lifted = PC_LOG_YCC_DARK * expf(colour.x / PC_LOG_YCC_SCALE);
    return pc_rgb_of_luma_chroma(
        (pc_vec3){lifted - PC_LOG_YCC_DARK, colour.y * lifted, colour.z * lifted});
}

/* The first fills a window of cells from RGB, and the second one of tiles from plain planes. */
PC_DECLARE_KERNEL(pc_cells_kernel, struct pc_cells *cells, const struct pc_image *picture,
                  struct pc_window window);
PC_DECLARE_KERNEL(pc_planar_cells_kernel, struct pc_cells *cells, const struct pc_image *picture,
                  struct pc_window tiles);
