/* Writing PNG and JPEG pictures, through FFmpeg. io/video/video.h reads them. */
#pragma once

#include "image/image.h"
#include "io/file/writer.h"

/* Writes the image's window, which must not be empty, without a label. */
bool pc_write_png(struct pc_writer *writer, const struct pc_image *image, struct pc_error *err);

/* The same for an RGB picture, with a quantiser from 2, the finest, to 31. */
bool pc_write_jpeg(struct pc_writer *writer, const struct pc_image *image, int quantiser,
                   struct pc_error *err);
