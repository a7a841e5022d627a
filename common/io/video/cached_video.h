/* One video's frames in the cache. Filling fresh memory can cost as much as decoding, and the cache
 * is bounded, so most frames are kept as their difference from the one before. */
#pragma once

#include <libavutil/frame.h>

#include "image/turn.h"
#include "io/video/frame_cache.h"

struct pc_cached_video;

/* NULL if the cache is; the functions below accept that. A file that changes is another video. */
struct pc_cached_video *pc_cached_video_open(struct pc_frame_cache *cache, const char *path);
void pc_cached_video_close(struct pc_cached_video *video);

bool pc_cached_video_holds(const struct pc_cached_video *video, int number);

/* False if the frame is not there. It is quickest in rising order. */
bool pc_cached_video_get(struct pc_cached_video *video, int number, AVFrame *frame,
                         enum pc_turn *turn);

/* Passes over a frame for which there is no room, or which has a palette or upward rows. */
void pc_cached_video_put(struct pc_cached_video *video, int number, const AVFrame *frame,
                         enum pc_turn turn);

/* The number of its frames, where only decoding them all can tell. */
bool pc_cached_video_get_count(const struct pc_cached_video *video, int *count);
void pc_cached_video_put_count(struct pc_cached_video *video, int count);
