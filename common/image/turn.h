/* The eight ways to rotate or mirror a picture. */
#pragma once

#include "image/image.h"

/* Rows and columns change places first. */
enum pc_turn {
    PC_UNTURNED = 0,
    PC_FLIP_X = 1,
    PC_FLIP_Y = 2,
    PC_TRANSPOSE = 4,
    PC_HALF_TURN = PC_FLIP_X | PC_FLIP_Y,
    PC_TURN_RIGHT = PC_TRANSPOSE | PC_FLIP_X,
    PC_TURN_LEFT = PC_TRANSPOSE | PC_FLIP_Y,
};

/* The window turns with the picture. Any turn but PC_UNTURNED drops its planes. */
void pc_image_turn(struct pc_image *image, enum pc_turn turn);
