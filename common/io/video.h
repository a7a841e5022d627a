/* Decoding with FFmpeg: any video, and single PNG or JPEG pictures. Frames count from 0, in the
 * order that the decoder shows them. Messages name neither the file nor the frame. */
#pragma once

#include "base/error.h"
#include "image/image.h"

struct pc_video;

/* Starts at frame `first`. One thread decodes it: cameras are the unit of parallel work. */
struct pc_video *pc_video_open(const char *path, int first, struct pc_error *err);
void pc_video_close(struct pc_video *video); /* accepts NULL */

/* The next frame, as RGB; a NULL image passes over it. False at the end, or on error. */
bool pc_video_read(struct pc_video *video, struct pc_image *image, struct pc_error *err);

/* Frames a second, or 0 if the file does not say. */
double pc_video_rate(const struct pc_video *video);

/* The frames that the file really holds, whatever its header claims. On failure, those before the
 * damage. */
bool pc_video_count(const char *path, int *count, struct pc_error *err);
