/* Where pictures go: the pages of a .tif, or else a Netpbm stream. */
#pragma once

#include "base/error.h"
#include "image/image.h"

struct pc_image_sink;

struct pc_image_sink *pc_image_sink_open(const char *path, struct pc_error *err);

/* The colour pages of a .tif will be JPEG. */
void pc_image_sink_allow_loss(struct pc_image_sink *sink);

/* For a few pictures that are soon read again: Deflate is slow, and saves little on them. */
void pc_image_sink_skip_compression(struct pc_image_sink *sink);

/* Keeps the file if err is clear, else removes it, and frees the sink. Accepts NULL. */
bool pc_image_sink_finish(struct pc_image_sink *sink, struct pc_error *err);

bool pc_write_image(struct pc_image_sink *sink, const struct pc_image *image, struct pc_error *err);
bool pc_write_views(struct pc_image_sink *sink, const struct pc_image_set *views,
                    struct pc_error *err);
