#include "apps/detect/changes.h"

#include "base/memory.h"

enum { GRID = PC_CHANGE_GRID, CELLS = GRID * GRID };

/* In levels of 255, in any channel of a cell's mean: above noise and compression. */
enum { LEAST_CHANGE = 14 };

/* A change of fewer cells is too small to be a person whom the networks could follow. */
enum { LEAST_CELLS = 3 };

/* Seconds for which a place that has been reported is left alone: a shadow, a tree or a passer-by
 * must not take every look. */
static const float REST = 0.5F;

static bool is_covered(const struct pc_figures *figures, float x, float y, float margin)
{
    for (const struct pc_projected_person *figure = figures->items;
         figure < figures->items + figures->count; figure++)
        if (figure->is_fresh && x > figure->box.low.x - margin && x < figure->box.high.x + margin &&
            y > figure->box.low.y - margin && y < figure->box.high.y + margin)
            return true;
    return false;
}

/* A cell has two by two samples. */
enum { SIDE = 2 * GRID };

/* Never black, which stands for an unknown colour. */
static void average_cell(const float *corner, uint8_t colour[3])
{
    for (int channel = 0; channel < 3; channel++, corner++)
        colour[channel] = (uint8_t)pc_maxf(
            255.0F / 4 * (corner[0] + corner[3] + corner[3 * SIDE] + corner[3 * SIDE + 3]), 1);
}

static void compare(struct pc_changes *changes, const struct pc_image *picture,
                    const struct pc_figures *figures, float side, bool *is_changed)
{
    float half = side * GRID / 2;
    const struct pc_sampled_crop whole = {
        {{half, half}, {0, -half}}, .side = SIDE, .values = PC_NEW(float, 3 * SIDE * SIDE)};
    pc_sample_crop(picture, &whole);
    for (int cell = 0; cell < CELLS; cell++) {
        int row = cell / GRID, column = cell % GRID;
        float left = (float)column * side, top = (float)row * side;
        uint8_t colour[3] = {0}, *last = changes->colours[cell];
        if (!is_covered(figures, left + side / 2, top + side / 2, side))
            average_cell(whole.values + 3 * 2 * (row * SIDE + column), colour);
        for (int channel = 0; *colour && *last && channel < 3; channel++)
            is_changed[cell] |= abs(colour[channel] - last[channel]) >= LEAST_CHANGE;
        PC_COPY(last, colour, 3);
        changes->rest[cell] = pc_maxf(changes->rest[cell] - changes->elapsed, 0);
    }
    changes->elapsed = 0;
    free(whole.values);
}

/* Moves a connected component from `is_changed` to `cells`, and returns its size. It reaches over
 * gaps, since plain clothes change only at their edges. */
static int take_component(bool *is_changed, int seed, int *cells)
{
    enum { REACH = 2 };
    int count = 1;
    cells[0] = seed;
    is_changed[seed] = false;
    for (int i = 0; i < count; i++) {
        int row = cells[i] / GRID, column = cells[i] % GRID;
        for (int y = pc_max(row - REACH, 0); y <= pc_min(row + REACH, GRID - 1); y++)
            for (int x = pc_max(column - REACH, 0); x <= pc_min(column + REACH, GRID - 1); x++)
                if (is_changed[y * GRID + x]) {
                    is_changed[y * GRID + x] = false;
                    cells[count++] = y * GRID + x;
                }
    }
    return count;
}

bool pc_find_change(struct pc_changes *changes, const struct pc_image *picture,
                    const struct pc_figures *figures, pc_box *change)
{
    float side = (float)pc_max(picture->full_width, picture->full_height) / GRID;
    bool is_changed[CELLS] = {false};
    compare(changes, picture, figures, side, is_changed);
    int cells[CELLS], end = 0, best = 0, best_end = 0, most = 0;
    for (int seed = 0; seed < CELLS; seed++) {
        if (!is_changed[seed])
            continue;
        int first = end, rested = 0;
        end += take_component(is_changed, seed, cells + first);
        for (int i = first; i < end; i++)
            rested += changes->rest[cells[i]] == 0;
        if (rested > most) {
            most = rested;
            best = first;
            best_end = end;
        }
    }
    if (most < LEAST_CELLS)
        return false;
    *change = PC_EMPTY_BOX;
    for (int i = best; i < best_end; i++) {
        int row = cells[i] / GRID, column = cells[i] % GRID;
        pc_vec3 corner = {(float)column * side, (float)row * side, 0};
        *change =
            pc_box_with(pc_box_with(*change, corner), pc_add(corner, (pc_vec3){side, side, 0}));
        changes->rest[cells[i]] = REST;
    }
    return true;
}
