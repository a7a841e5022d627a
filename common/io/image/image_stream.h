/* Pictures one after another, camera by camera within a frame: Netpbm from a pipe or a file, the
 * pages of a .tif, or a folder of such files in the order of their numbers. */
#pragma once

#include "base/text.h"
#include "camera/cameras.h"
#include "image/image.h"

struct pc_image_stream;

struct pc_image_stream *pc_image_stream_open(const char *path, enum pc_read_as kind,
                                             struct pc_span frames, struct pc_error *err);
void pc_image_stream_close(struct pc_image_stream *stream); /* accepts NULL */

/* The file being read, for messages. */
const char *pc_image_stream_name(const struct pc_image_stream *stream);

/* A stream is read either by images or by image sets. Both give false at the end, or on error; a
 * stream with no frame, or too few for its span, is an error. Unlabelled images count by position.
 */
bool pc_read_image(struct pc_image_stream *stream, struct pc_image *image, struct pc_error *err);

/* One image from each of the cameras, checked for size. Other cameras' are passed over. */
bool pc_read_views(struct pc_image_stream *stream, const struct pc_cameras *cameras,
                   struct pc_image_set *views, struct pc_error *err);

/* Reads on to `frame`, which must be there. */
bool pc_read_views_at(struct pc_image_stream *stream, const struct pc_cameras *cameras, int frame,
                      struct pc_image_set *views, struct pc_error *err);

/* Converts an image to the kind that was asked for, as every source of images does. */
void pc_convert_view(struct pc_image *image, enum pc_read_as kind);
bool pc_check_view_size(const struct pc_image *image, const struct pc_camera *camera,
                        struct pc_error *err);
