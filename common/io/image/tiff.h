/* Multi-page TIFF, through libtiff. Masks are written as Group 4, and pictures with Deflate. */
#pragma once

#include "base/text.h"
#include "image/image.h"
#include "image/turn.h"
#include "io/file/writer.h"

struct pc_tiff;

static inline bool pc_is_tiff_name(const char *path)
{
    return pc_ends_with(path, ".tif") || pc_ends_with(path, ".tiff");
}

/* What a value of the Orientation tag asks for, in TIFF and in EXIF. */
static inline enum pc_turn pc_orientation_turn(long orientation)
{
    static const enum pc_turn turns[] = {PC_UNTURNED,
                                         PC_FLIP_X,
                                         PC_HALF_TURN,
                                         PC_FLIP_Y,
                                         PC_TRANSPOSE,
                                         PC_TURN_RIGHT,
                                         PC_TRANSPOSE | PC_HALF_TURN,
                                         PC_TURN_LEFT};
    return orientation >= 1 && orientation <= 8 ? turns[orientation - 1] : PC_UNTURNED;
}

struct pc_tiff *pc_tiff_open(const char *path, struct pc_error *err);

/* Writes into a writer's file, which must be a real file. Close it before finishing the writer. */
struct pc_tiff *pc_tiff_create(struct pc_writer *writer, struct pc_error *err);

/* Colour pages will be JPEG, if libtiff has it. */
void pc_tiff_allow_loss(struct pc_tiff *tiff);

/* Pictures will be stored as they are. */
void pc_tiff_skip_compression(struct pc_tiff *tiff);

void pc_tiff_close(struct pc_tiff *tiff); /* accepts NULL */

/* Fails if the chain of pages is broken. */
bool pc_tiff_count_pages(struct pc_tiff *tiff, int *count, struct pc_error *err);

/* Passes over pages without decoding them. False at the end of the file, or on error. */
bool pc_tiff_skip(struct pc_tiff *tiff, int pages, struct pc_error *err);

/* Pages whose labels name an earlier frame will be passed over so, too. */
void pc_tiff_start_at(struct pc_tiff *tiff, int frame);

/* Reads the next page; false at the end, or on error. It is upright, and ready for
 * pc_convert_view. The message of a failure names neither the file nor the frame. */
bool pc_tiff_read(struct pc_tiff *tiff, enum pc_read_as kind, struct pc_image *image,
                  struct pc_error *err);

bool pc_tiff_write(struct pc_tiff *tiff, const struct pc_image *image, struct pc_error *err);

/* A page of floats, with the size and label of a grey image. */
bool pc_tiff_write_floats(struct pc_tiff *tiff, const struct pc_image *shape, const float *values,
                          struct pc_error *err);
