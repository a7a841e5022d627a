/* Places where four squares may meet, by a ring of samples as in ChESS (Bennett and Lasenby, 2014).
 * Round such a place the brightness has two periods, so opposite samples agree, and their mean is
 * that of the centre. */
#pragma once

#include "image/pyramid.h"

struct pc_saddle {
    pc_vec2 pixel;  /* in the whole picture */
    pc_vec2 phase;  /* of the two periods; it is reversed at the next corner along an edge */
    float contrast; /* in grey levels, less what is not symmetric */
    bool is_spent;  /* for the caller */
};

/* Starts zeroed. */
struct pc_saddles {
    int count;
    struct pc_saddle *items;
    int16_t *luma, *rows;
    uint8_t *peaks;
};

/* Those of one level, the strongest first. */
void pc_find_saddles(const struct pc_pyramid *pyramid, int level, struct pc_saddles *saddles);
void pc_saddles_free(struct pc_saddles *saddles);
