/* Whether the whole of a fixed camera's picture has moved. */
#pragma once

#include "image/image.h"

/* The two are small RGB copies. Gives the shift in their pixels, or 0 unless the stage itself
 * moved, all over the picture. */
float pc_background_shift(const struct pc_image *before, const struct pc_image *after);
