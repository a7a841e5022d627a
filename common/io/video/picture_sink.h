/* Where pictures go, by the end of the path: an .mp4, a .png, or as in io/image/image_sink.h. That
 * one is for tools that can do without FFmpeg. */
#pragma once

#include "base/error.h"
#include "base/text.h"
#include "image/image.h"

struct pc_picture_sink;

static inline bool pc_is_video_name(const char *path)
{
    return pc_ends_with(path, ".mp4");
}

static inline bool pc_is_png_name(const char *path)
{
    return pc_ends_with(path, ".png");
}

/* `rate` is a video's frames a second. */
struct pc_picture_sink *pc_picture_sink_open(const char *path, double rate, struct pc_error *err);

/* A video is then only for watching. Accepts NULL. */
void pc_picture_sink_allow_loss(struct pc_picture_sink *sink);

/* A video takes only RGB, and a .png only one picture. */
bool pc_write_picture(struct pc_picture_sink *sink, const struct pc_image *image,
                      struct pc_error *err);

/* Keeps the file if err is clear, else removes it, and frees the sink. Accepts NULL. */
bool pc_picture_sink_finish(struct pc_picture_sink *sink, struct pc_error *err);

/* A file of one picture. */
bool pc_save_picture(const char *path, const struct pc_image *image, struct pc_error *err);
