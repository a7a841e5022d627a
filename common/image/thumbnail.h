/* A grey square that stands for a whole picture or mask. It is made from a few of the pixels, so
 * it costs little beside decoding them. */
#pragma once

#include "image/turn.h"

enum { PC_THUMBNAIL_SIDE = 64, PC_THUMBNAIL_BLOCKS = 64 };

struct pc_thumbnail {
    float cells[PC_THUMBNAIL_SIDE][PC_THUMBNAIL_SIDE]; /* 0 to 255 */
    float mean, range;
    int textured; /* blocks that show some detail, whatever the exposure */
};

/* Of the green; or of the luma, if the picture is still in planes that have that. */
void pc_thumbnail_of(const struct pc_image *image, struct pc_thumbnail *thumbnail);

/* Flips it, and enlarges it about its middle. What comes into view repeats the border. */
void pc_thumbnail_warp(const struct pc_thumbnail *from, enum pc_turn flips, float zoom,
                       struct pc_thumbnail *to);

/* The correlation of their gradients, from -1 to 1. The levels would not do: they are alike in all
 * pictures of a floor under a sky. */
float pc_thumbnail_correlation(const struct pc_thumbnail *a, const struct pc_thumbnail *b);

struct pc_thumbnail_change {
    float mean;       /* of the absolute differences */
    int count;        /* of the cells that differ by more than a codec makes them */
    pc_vec2 centroid; /* of those, as shares of the width and height */
    float spread;     /* their root mean square distance from it */
};

struct pc_thumbnail_change pc_thumbnail_change(const struct pc_thumbnail *before,
                                               const struct pc_thumbnail *after);
