#include "image/odds.h"

#include "base/memory.h"

void pc_odds_shape(struct pc_odds *odds, int side, struct pc_window cells, float value)
{
    odds->side = side;
    odds->cells = cells.width < 2 || cells.height < 2 ? (struct pc_window){0} : cells;
    int count = odds->cells.width * odds->cells.height;
    PC_RESERVE(odds->values, count);
    for (int i = 0; i < count; i++)
        odds->values[i] = value;
}

void pc_odds_of_mask(struct pc_odds *odds, const struct pc_image *mask, struct pc_window window)
{
    pc_odds_shape(odds, 1, window, -PC_SUREST_ODDS);
    struct pc_window both = pc_window_overlap(odds->cells, mask->window);
    for (int y = both.top; y < both.top + both.height; y++) {
        const uint8_t *from = pc_pixel(mask, both.left, y);
        float *to = pc_odds_cell(odds, both.left, y);
        for (int x = 0; x < both.width; x++)
            to[x] = from[x] ? PC_SUREST_ODDS : -PC_SUREST_ODDS;
    }
}
