/* A soft mask: for each part of a picture, the log-odds that it shows the subject. */
#pragma once

#include "image/image.h"
#include "image/sample.h"

/* The log-odds of a binary mask, and the limit for any other. */
#define PC_MAX_LOG_ODDS 3.0F

/* Cell (i, j) is the square of `side` pixels from (side i, side j). Starts zeroed. */
struct pc_log_odds {
    int side;
    struct pc_window cells; /* at least 2 x 2, or empty if nothing is known */
    float *values;
};

/* Fills it with one value, reusing its memory. */
void pc_log_odds_shape(struct pc_log_odds *odds, int side, struct pc_window cells, float value);

/* The mask is binary, or grey for the probability. */
void pc_log_odds_of_mask(struct pc_log_odds *odds, const struct pc_image *mask,
                         struct pc_window window);

static inline float *pc_log_odds_cell(const struct pc_log_odds *odds, int i, int j)
{
    return &odds->values[(j - odds->cells.top) * odds->cells.width + i - odds->cells.left];
}

/* Bilinear at a pixel position, clamped to the edge. */
static inline pc_floats pc_log_odds_at(const struct pc_log_odds *odds, pc_floats x, pc_floats y)
{
    struct pc_window cells = odds->cells;
    if (!cells.width)
        return pc_splat(0);
    const float scale = 1 / (float)odds->side;
    x = (x + 0.5F) * scale - (0.5F + (float)cells.left);
    y = (y + 0.5F) * scale - (0.5F + (float)cells.top);
    return pc_lanes_sample_floats(odds->values, cells.width,
                                  pc_lanes_bilinear_inside(x, y, cells.width, cells.height));
}
