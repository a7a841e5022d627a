/* The pixels of a TIFF page, in whatever layout. */
#pragma once

#include <tiffio.h>

#include "image/deep_image.h"

/* Reads the current page, which has that size, as it is stored: its orientation is not applied.
 * `block` is scratch space, which starts as NULL. False if the page is damaged, or with an error
 * if its samples are of an unknown kind. */
bool pc_read_tiff_samples(TIFF *file, int width, int height, struct pc_deep_image *samples,
                          uint8_t **block, struct pc_error *err);
