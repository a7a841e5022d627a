/* Sizes past any real use. Readers refuse more before they allocate, so counts fit an int. */
#pragma once

enum {
    PC_MAX_CAMERAS = 512,
    PC_MAX_LISTED_CAMERAS = 16384, /* in a calibration, to pick from */
    PC_MAX_IMAGE_SIDE = 16384,
    PC_LEAST_TEXTURE_SIZE = 16,
    PC_MAX_TEXTURE_SIZE = 8192,
    PC_MAX_VERTICES = 50000000,
    PC_MAX_TRIANGLES = 2 * PC_MAX_VERTICES,
    PC_MAX_FRAME = 999999, /* file names have six digits */
    PC_NAME_SIZE = 128,    /* bytes of a camera's name, with the terminator */
};
