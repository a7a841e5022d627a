/* One camera's frames: a video, a multi-page TIFF, a single picture or a folder of pictures. */
#pragma once

#include "io/folder.h"
#include "io/image_stream.h"

struct pc_clip;

/* Starts at frame `first`. Messages name the file and the frame. */
struct pc_clip *pc_clip_open(const char *path, enum pc_view_kind kind, int first,
                             struct pc_error *err);
void pc_clip_close(struct pc_clip *clip); /* accepts NULL */

/* The next frame, which must fit the camera; a NULL image passes over it. False at the end, or on
 * error. */
bool pc_clip_read(struct pc_clip *clip, const struct pc_camera *camera, struct pc_image *image,
                  struct pc_error *err);

/* Frames a second, or 0 if it is not a video. */
double pc_clip_rate(const struct pc_clip *clip);

bool pc_clip_count(const char *path, int *count, struct pc_error *err);

/* The frames of a folder of pictures, in order. Free the listing even on failure. */
bool pc_list_pictures(const char *folder, struct pc_listing *pictures, struct pc_error *err);
