#include "image/log_odds.h"

#include "base/memory.h"

void pc_log_odds_shape(struct pc_log_odds *odds, int side, struct pc_window cells, float value)
{
    odds->side = side;
    odds->cells = cells.width < 2 || cells.height < 2 ? (struct pc_window){0} : cells;
    int count = odds->cells.width * odds->cells.height;
    PC_RESERVE(odds->values, count);
    for (int i = 0; i < count; i++)
        odds->values[i] = value;
}

void pc_log_odds_of_mask(struct pc_log_odds *odds, const struct pc_image *mask,
                         struct pc_window window)
{
    pc_log_odds_shape(odds, 1, window, -PC_MAX_LOG_ODDS);
    float of_level[256];
    for (int level = 0; level < 256; level++)
        of_level[level] = pc_clampf(logf(((float)level + 0.5F) / (255.5F - (float)level)),
                                    -PC_MAX_LOG_ODDS, PC_MAX_LOG_ODDS);
    struct pc_window both = pc_window_overlap(odds->cells, mask->window);
    for (int y = both.top; y < both.top + both.height; y++) {
        const uint8_t *from = pc_pixel(mask, both.left, y);
        float *to = pc_log_odds_cell(odds, both.left, y);
        for (int x = 0; x < both.width; x++)
            to[x] = of_level[from[x]];
    }
}
