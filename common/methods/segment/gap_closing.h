/* Closes gaps in the mask where the subject has the background's colour, such as a black shirt
 * before a black skirting board. The plate cannot tell there, but a colour histogram can: a short
 * gap is closed if its colours are more common in the subject than in the background around. */
#pragma once

#include "image/image.h"
#include "methods/segment/components.h"

enum { PC_HISTOGRAM_LEVELS = 16 };

/* Scratch space. Starts zeroed; free `last_row`. */
struct pc_gap_closer {
    /* For each colour, the subject's count less the background's. */
    int histogram[PC_HISTOGRAM_LEVELS * PC_HISTOGRAM_LEVELS * PC_HISTOGRAM_LEVELS];
    int *last_row; /* for each column, where the subject was last seen */
};

/* `blobs` are the components of `mask`, whose window lies within the picture's. Gaps of up to
 * `reach` pixels along a row or a column are closed. */
void pc_close_gaps(struct pc_gap_closer *scratch, const struct pc_image *picture,
                   const struct pc_mask_components *blobs, int reach, struct pc_image *mask);
