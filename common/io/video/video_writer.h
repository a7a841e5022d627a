/* Writing H.264 in an .mp4, through FFmpeg. The same pictures always give the same bytes. */
#pragma once

#include "base/error.h"
#include "image/image.h"

struct pc_video_writer;

/* The file appears whole or not at all, as in io/file/writer.h. `rate` is frames a second. */
struct pc_video_writer *pc_video_writer_open(const char *path, double rate, struct pc_error *err);

/* Before the first picture: it is only to be watched, and may be encoded more quickly. */
void pc_video_writer_allow_loss(struct pc_video_writer *video);

/* The picture is RGB, and as large as the first one. Even sizes give the 4:2:0 that every player
 * reads; odd ones need 4:4:4. It is encoded on the writer's own thread, so a failure may come with
 * the next call. */
bool pc_video_write(struct pc_video_writer *video, const struct pc_image *picture,
                    struct pc_error *err);

/* Keeps the file if err is clear, else removes it, and frees the writer. Accepts NULL. */
bool pc_video_writer_finish(struct pc_video_writer *video, struct pc_error *err);
