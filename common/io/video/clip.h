/* One camera's frames: a video, a multi-page TIFF, a single picture or a folder of pictures. */
#pragma once

#include "image/turn.h"
#include "io/file/folder.h"
#include "io/image/image_stream.h"
#include "io/video/frame_cache.h"

struct pc_clip;

/* Starts at frame `first`. Messages name the file and the frame. */
struct pc_clip *pc_clip_open(const char *path, enum pc_read_as kind, int first,
                             struct pc_error *err);

/* These three are as in io/video/video.h. The last two accept NULL. */
struct pc_clip *pc_clip_open_cached(const char *path, enum pc_read_as kind, int first,
                                    struct pc_caching caching, struct pc_error *err);
void pc_clip_finish_group(struct pc_clip *clip);
bool pc_clip_was_cached(const struct pc_clip *clip);

void pc_clip_close(struct pc_clip *clip); /* accepts NULL */

/* The next frame; a NULL image passes over it. It is turned as its file asks, unless the camera was
 * calibrated without that, and brought to the camera's size if it is an even scaling of that. False
 * at the end, or on error. */
bool pc_clip_read(struct pc_clip *clip, const struct pc_camera *camera, struct pc_image *image,
                  struct pc_error *err);

/* Goes on to a frame that has not been read yet, and reads it. */
bool pc_clip_read_at(struct pc_clip *clip, int frame, const struct pc_camera *camera,
                     struct pc_image *image, struct pc_error *err);

/* Replaces a calibrated size, or 0 x 0, by the size of the first frame, turned as above. */
bool pc_clip_size(const char *path, int *width, int *height, struct pc_error *err);

/* How the first frame's rotation flag or EXIF orientation asks for it to be shown. */
enum pc_turn pc_clip_turn(const char *path);

/* A video that has to be decoded for that leaves its frames in the cache, which may be NULL. */
bool pc_clip_count_cached(const char *path, struct pc_frame_cache *cache, int *count,
                          struct pc_error *err);

static inline bool pc_clip_count(const char *path, int *count, struct pc_error *err)
{
    return pc_clip_count_cached(path, NULL, count, err);
}

/* True for a file that FFmpeg reads, as against a TIFF or a folder. */
bool pc_clip_is_video(const char *path);

/* The frames of a folder of pictures, in order. Free the listing even on failure. */
bool pc_list_pictures(const char *folder, struct pc_listing *pictures, struct pc_error *err);
