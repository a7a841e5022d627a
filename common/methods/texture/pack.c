/* First-fit packing on a grid, where a chart with its gutter is a span of cells in each of its
 * rows. From the largest down, each takes the first place where it fits, in the best of eight
 * rotations, so small charts fill the gaps between large ones. Bisection finds a scale at which all
 * fit; since fitting is not monotonic in the scale, a few larger ones are then tried. */
#include "methods/texture/pack.h"

#include <limits.h>

#include "base/memory.h"
#include "methods/texture/plane.h"

/* A gutter runs round each chart. This share of the side is a texel of the 512 x 512 mip map. */
static const float GUTTER = 1.0F / 512, LEAST_GUTTER_TEXELS = 2;

/* So a mere point takes 4 x 4 cells at most, and a grid with 5 x 5 for each chart has room. */
static const float MOST_GUTTER_CELLS = 1.5F, CELLS_FOR_A_POINT = 5;

static const float USUAL_CELLS = 384;
static const pc_vec2 ROTATIONS[] = {{1, 0},       {0, 1},        {-1, 0},        {0, -1},
                                    {0.8F, 0.6F}, {-0.6F, 0.8F}, {-0.8F, -0.6F}, {0.6F, -0.8F}};

/* Past this many, a chart looks for room only after the one before it, lest time grow as the
 * square of their number. */
enum { THOROUGH_CHARTS = 2000, BISECTIONS = 5 };

enum { MOST_BANDS = 256, LARGER_TRIES = 8 };
static const float LARGER_STEP = 0.012F;

struct piece {
    const int *triangles;
    int count, number;
    pc_box boxes[PC_COUNT(ROTATIONS)];
    int band_count;
    pc_vec2 *bands; /* for each rotation, bottom up: where the chart starts and ends in x */
    float area;
    struct place {
        int rotation, cell;
    } trial, kept;
};

struct span {
    int left, right;
};

struct grid {
    int side;
    float gutter, scale; /* in cells, and cells a metre */
    int *runs; /* the free cells from each rightwards; if taken, minus some of the taken ones */
    struct span *shapes[PC_COUNT(ROTATIONS)];
};

/* In cells from the corner of the chart's gutter. */
static pc_vec2 in_cells(const struct grid *grid, const struct piece *piece, int rotation,
                        pc_vec2 uv)
{
    pc_vec2 p = pc_rotate_2d(uv, ROTATIONS[rotation]);
    return (pc_vec2){(p.x - piece->boxes[rotation].low.x) * grid->scale + grid->gutter,
                     (p.y - piece->boxes[rotation].low.y) * grid->scale + grid->gutter};
}

static int cells_along(const struct grid *grid, float length)
{
    return (int)pc_minf(length * grid->scale + grid->gutter + grid->gutter, (float)grid->side) + 1;
}

static void trace(struct grid *grid, const struct piece *piece, int rotation, int width, int height)
{
    struct span *rows = grid->shapes[rotation];
    for (int y = 0; y < height; y++)
        rows[y] = (struct span){width - 1, 0};
    float thickness = (piece->boxes[rotation].high.y - piece->boxes[rotation].low.y) * grid->scale /
                      (float)piece->band_count;
    for (int b = 0; b < piece->band_count; b++) {
        pc_vec2 band = piece->bands[rotation * piece->band_count + b];
        if (band.x > band.y)
            continue;
        int left = (int)(band.x * grid->scale);
        int right = (int)(band.y * grid->scale + 2 * grid->gutter);
        int last = pc_min((int)((float)(b + 1) * thickness + 2 * grid->gutter), height - 1);
        for (int y = (int)((float)b * thickness); y <= last; y++)
            rows[y] = (struct span){pc_min(rows[y].left, left),
                                    pc_min(pc_max(rows[y].right, right), width - 1)};
    }
}

/* The first cell from `start` on where the shape's corner can go, or -1. */
static int find_room(const struct grid *grid, const struct span *rows, int width, int height,
                     int start)
{
    int side = grid->side, row = 0; /* the row that last blocked is the likeliest to again */
    for (int y = start / side, x = start % side; y + height <= side; y++, x = 0)
        for (int clear = 0; x + width <= side;) {
            int run = grid->runs[(y + row) * side + x + rows[row].left];
            if (run <= rows[row].right - rows[row].left) {
                x += run < 0 ? -run : run + 1;
                clear = 0;
            } else if (++clear == height) {
                return y * side + x;
            } else {
                row = (row + 1) % height;
            }
        }
    return -1;
}

static void occupy(struct grid *grid, const struct span *rows, int height, int cell)
{
    for (int y = 0; y < height; y++) {
        int *runs = &grid->runs[(cell / grid->side + y) * grid->side];
        int left = cell % grid->side + rows[y].left, right = cell % grid->side + rows[y].right;
        for (int x = left; x <= right; x++)
            runs[x] = x - right - 1;
        for (int x = left - 1; left <= right && x >= 0 && runs[x] > 0; x--)
            runs[x] = left - x;
    }
}

static bool place(struct grid *grid, struct piece *piece, int start)
{
    int lowest_top = INT_MAX, best_height = 0;
    for (int rotation = 0; rotation < PC_COUNT(ROTATIONS); rotation++) {
        pc_vec3 extent = pc_sub(piece->boxes[rotation].high, piece->boxes[rotation].low);
        int width = cells_along(grid, extent.x), height = cells_along(grid, extent.y);
        if (pc_max(width, height) > grid->side)
            continue;
        trace(grid, piece, rotation, width, height);
        int cell = find_room(grid, grid->shapes[rotation], width, height, start);
        if (cell >= 0 && cell + height * grid->side < lowest_top) {
            lowest_top = cell + height * grid->side;
            best_height = height;
            piece->trial = (struct place){rotation, cell};
        }
    }
    occupy(grid, grid->shapes[piece->trial.rotation], best_height, piece->trial.cell);
    return best_height > 0;
}

static bool place_all(struct grid *grid, struct piece *pieces, int count)
{
    for (int cell = 0; cell < grid->side * grid->side; cell++)
        grid->runs[cell] = grid->side - cell % grid->side;
    for (int i = 0; i < count; i++)
        if (!place(grid, &pieces[i], i > THOROUGH_CHARTS ? pieces[i - 1].trial.cell : 0))
            return false;
    for (int i = 0; i < count; i++)
        pieces[i].kept = pieces[i].trial;
    return true;
}

static int larger_first(const void *first, const void *second)
{
    const struct piece *a = first, *b = second;
    return a->area != b->area ? (a->area < b->area) - (a->area > b->area) : a->number - b->number;
}

/* The chart's outline, which is much quicker to trace at each scale than its triangles. */
static void find_bands(struct piece *piece, const pc_vec2 *uvs, int rotation)
{
    pc_box whole = piece->boxes[rotation] =
        pc_chart_box(uvs, piece->triangles, piece->count, ROTATIONS[rotation]);
    pc_vec2 *bands = &piece->bands[rotation * piece->band_count];
    for (int b = 0; b < piece->band_count; b++)
        bands[b] = (pc_vec2){INFINITY, 0};
    float last = (float)piece->band_count - 1, per_y = (last + 1) / (whole.high.y - whole.low.y);
    for (int i = 0; i < piece->count; i++) {
        pc_box box = pc_chart_box(uvs, &piece->triangles[i], 1, ROTATIONS[rotation]);
        int top = (int)pc_clampf((box.high.y - whole.low.y) * per_y, 0, last);
        for (int b = (int)pc_clampf((box.low.y - whole.low.y) * per_y, 0, last); b <= top; b++)
            bands[b] = (pc_vec2){pc_minf(bands[b].x, box.low.x - whole.low.x),
                                 pc_maxf(bands[b].y, box.high.x - whole.low.x)};
    }
}

static struct piece *sorted_pieces(const pc_vec2 *uvs, const struct pc_csr *charts)
{
    struct piece *pieces = PC_NEW(struct piece, charts->count);
    for (int i = 0; i < charts->count; i++) {
        struct piece *piece = &pieces[i];
        *piece = (struct piece){&charts->items[charts->start[i]], pc_csr_row_size(charts, i),
                                .number = i};
        piece->band_count = pc_min(piece->count, MOST_BANDS);
        piece->bands = PC_NEW(pc_vec2, PC_COUNT(ROTATIONS) * piece->band_count);
        for (int rotation = 0; rotation < PC_COUNT(ROTATIONS); rotation++)
            find_bands(piece, uvs, rotation);
        pc_vec3 extent = pc_sub(piece->boxes[0].high, piece->boxes[0].low);
        piece->area = extent.x * extent.y;
    }
    qsort(pieces, (size_t)charts->count, sizeof *pieces, larger_first);
    return pieces;
}

void pc_pack_charts(struct pc_mesh *mesh, const struct pc_csr *charts, int size)
{
    float gutter = pc_maxf(GUTTER, LEAST_GUTTER_TEXELS / (float)size);
    float side = floorf(pc_maxf(pc_minf(USUAL_CELLS, MOST_GUTTER_CELLS / gutter),
                                CELLS_FOR_A_POINT * ceilf(sqrtf((float)charts->count))));
    struct grid grid = {(int)side, .gutter = pc_minf(gutter * side, MOST_GUTTER_CELLS)};
    grid.runs = PC_NEW(int, grid.side *grid.side);
    for (int rotation = 0; rotation < PC_COUNT(ROTATIONS); rotation++)
        grid.shapes[rotation] = PC_NEW(struct span, grid.side);
    struct piece *pieces = sorted_pieces(mesh->uvs, charts);

    float fits = 0, fails = side / sqrtf(pc_mesh_area(mesh));
    for (int step = 0; step < BISECTIONS || fits == 0; step++) {
        grid.scale = (fits + fails) / 2;
        *(place_all(&grid, pieces, charts->count) ? &fits : &fails) = grid.scale;
    }
    for (int step = charts->count > THOROUGH_CHARTS ? 0 : LARGER_TRIES; step > 0; step--) {
        grid.scale = fits * (1 + LARGER_STEP * (float)step);
        if (place_all(&grid, pieces, charts->count)) {
            fits = grid.scale;
            break;
        }
    }
    grid.scale = fits;
    for (const struct piece *piece = pieces; piece < pieces + charts->count; piece++) {
        div_t corner = div(piece->kept.cell, grid.side);
        for (int i = 0; i < 3 * piece->count; i++) {
            pc_vec2 *uv = &mesh->uvs[3 * piece->triangles[i / 3] + i % 3];
            pc_vec2 p = in_cells(&grid, piece, piece->kept.rotation, *uv);
            *uv = (pc_vec2){(p.x + (float)corner.rem) / side, (p.y + (float)corner.quot) / side};
        }
        free(piece->bands);
    }
    for (int rotation = 0; rotation < PC_COUNT(ROTATIONS); rotation++)
        free(grid.shapes[rotation]);
    PC_FREE(grid.runs, pieces);
}
