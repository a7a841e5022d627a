/* Reading a picture that belongs to no camera, such as a texture. */
#pragma once

#include "base/error.h"
#include "image/image.h"

/* Makes `image`, which starts zeroed, the RGB picture for a frame: a folder's 000012.png, or else
 * the one file at `path`, which is read only once. */
bool pc_load_picture_at(const char *path, int frame, struct pc_image *image, struct pc_error *err);
