/* Connected components of a mask, by union-find over its runs of pixels. */
#pragma once

#include <stdint.h>

struct pc_run {
    int row, start, end; /* columns from start up to, but without, end */
    int component;
};

/* Starts zeroed, and may be used again. */
struct pc_mask_components {
    int count, run_count;
    struct pc_run *runs;
};

/* `mask` holds only 0 and 255. Components of 255 are 8-connected, and those of 0 4-connected. */
void pc_find_mask_components(struct pc_mask_components *components, const uint8_t *mask, int width,
                             int height, uint8_t value);
