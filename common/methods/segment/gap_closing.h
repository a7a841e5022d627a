/* Mends the subject where it has the colour of the stage behind it, such as a black shirt before a
 * black skirting board. The plate cannot tell there, but the rest of the subject can: a short break
 * is closed if its colours are more common in the subject than in the stage around. */
#pragma once

#include "image/image.h"
#include "methods/segment/components.h"

enum { PC_HISTOGRAM_LEVELS = 16 };

/* Scratch space. Starts zeroed; free `last_row`. */
struct pc_gap_closer {
    /* For each colour, the subject's votes less the stage's. */
    int votes[PC_HISTOGRAM_LEVELS * PC_HISTOGRAM_LEVELS * PC_HISTOGRAM_LEVELS];
    int *last_row; /* for each column, where the subject was last seen */
};

/* `blobs` are the regions of `mask`, whose window lies within the picture's. Breaks of up to
 * `reach` pixels along a row or a column are closed. */
void pc_close_gaps(struct pc_gap_closer *scratch, const struct pc_image *picture,
                   const struct pc_mask_components *blobs, int reach, struct pc_image *mask);
