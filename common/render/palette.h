/* Showing a grey picture in colour. */
#pragma once

#include "image/image.h"
#include "math/vector.h"

/* Makes an RGB picture of a whole grey one, whose levels run from one colour to the other. */
void pc_image_colour_grey(const struct pc_image *grey, pc_vec3 dark, pc_vec3 light,
                          struct pc_image *to);
