/* Which frames show the empty stage at each place, in a take that has no plates. */
#pragma once

#include "image/image.h"

enum { PC_MOST_GLANCES = 32 };

/* Starts zeroed. */
struct pc_vacancy {
    int count;
    struct pc_image glances[PC_MOST_GLANCES]; /* small copies of the frames */
    pc_vec3 gains[PC_MOST_GLANCES];           /* that bring each to the first one's exposure */
    int columns, rows;
    uint32_t *vacant; /* for each block, a bit for each frame */
    pc_vec3 *colours; /* for each block; all that is known of one that is never vacant */
};

/* The pictures are RGB, whole, and from far apart in time. */
void pc_vacancy_add(struct pc_vacancy *vacancy, const struct pc_image *picture);
void pc_vacancy_settle(struct pc_vacancy *vacancy);
void pc_vacancy_free(struct pc_vacancy *vacancy);

/* The pixels of a block, in a picture of that size. */
struct pc_window pc_vacancy_block(const struct pc_vacancy *vacancy, int block, int width,
                                  int height);
