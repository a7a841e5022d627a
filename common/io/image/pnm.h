/* Binary Netpbm pictures: PBM for masks, PGM and PPM. The subject of a PBM is white, so 0. */
#pragma once

#include "image/image.h"
#include "io/file/reader.h"
#include "io/file/writer.h"

/* Reads one record; 16 bits become 8. With `crop`, a PBM shrinks to about its subject's box. The
 * message of a failure names neither the file nor the frame: io/image/image_stream.h adds them. */
bool pc_read_pnm(struct pc_reader *reader, struct pc_image *image, bool crop, struct pc_error *err);

bool pc_write_pnm(struct pc_writer *writer, const struct pc_image *image, struct pc_error *err);
