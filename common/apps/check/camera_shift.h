/* Detects a fixed camera that was bumped, by the shift of its whole picture. */
#pragma once

#include "image/image.h"

/* The two are RGB thumbnails. Gives the shift in their pixels, or 0 unless the background moved all
 * over the picture. */
float pc_background_shift(const struct pc_image *before, const struct pc_image *after);
