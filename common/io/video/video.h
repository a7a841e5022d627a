/* Decoding with FFmpeg: any video, and single PNG or JPEG pictures. Frames count from 0, in the
 * order that the decoder shows them. Messages name neither the file nor the frame. */
#pragma once

#include "base/error.h"
#include "image/turn.h"
#include "io/video/frame_cache.h"

struct pc_video;

/* Starts at frame `first`. One thread decodes it: cameras are the unit of parallel work. */
struct pc_video *pc_video_open(const char *path, int first, struct pc_error *err);

/* The same, but frames come from the cache where it has them, and else go into it. The file is not
 * opened until one is missing. */
struct pc_video *pc_video_open_cached(const char *path, int first, struct pc_caching caching,
                                      struct pc_error *err);

/* For a reader that is done. It decodes the expected frames up to the next key frame into the
 * cache, since a later reader would have to start from the key frame before. */
void pc_video_finish_group(struct pc_video *video);
void pc_video_close(struct pc_video *video); /* accepts NULL */

/* The next frame as it is stored, ready for pc_convert_view; a NULL image passes over it. False at
 * the end, or on error. */
bool pc_video_read(struct pc_video *video, enum pc_read_as kind, struct pc_image *image,
                   struct pc_error *err);

/* Goes on to a frame that has not been read, decoding as little as it can. To pass the end is no
 * error. */
bool pc_video_skip_to(struct pc_video *video, int frame, struct pc_error *err);

/* True if the last frame that was read came from the cache. */
bool pc_video_was_cached(const struct pc_video *video);

/* How the file asks for the last frame that was read to be shown. */
enum pc_turn pc_video_turn(const struct pc_video *video);

/* An EXIF tag of the last frame that was read, by FFmpeg's name for it; or NULL. */
const char *pc_video_tag(const struct pc_video *video, const char *name);

/* The frames that the file really holds, whatever its header claims. On failure, those before the
 * damage. `cache` may be NULL. */
bool pc_video_count(const char *path, struct pc_frame_cache *cache, int *count,
                    struct pc_error *err);
