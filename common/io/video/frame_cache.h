/* Frames that one stage of a run has decoded, for the others. They lie in a temporary file without
 * a name, which the tools inherit from the driver, so it is gone however the run ends. It fills up
 * once and drops nothing: stages go through a take from its start, and would miss every frame of a
 * cache that kept the latest. It is never needed, so nothing here is an error. Threads may share a
 * handle. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "base/text.h"

#define PC_FRAME_CACHE_VARIABLE "PERFCAP_FRAME_CACHE"

struct pc_frame_cache;

/* Makes one for this process and those that it starts. A negative size stands for what the machine
 * can spare. It sets a variable of the environment, so no other thread may be at work. */
void pc_start_frame_cache(double most_bytes);

/* Says whether it takes further frames, as it does at first, and which frames of the take are all
 * going to be read. Call it while nothing reads pictures. */
void pc_plan_frame_cache(bool takes_frames, struct pc_span expected);

/* NULL if the process has none. The functions below accept that. */
struct pc_frame_cache *pc_frame_cache_open(void);
void pc_frame_cache_close(struct pc_frame_cache *cache);

struct pc_span pc_frame_cache_expected(const struct pc_frame_cache *cache);
bool pc_frame_cache_has_room(const struct pc_frame_cache *cache);

/* io/video/cached_video.h makes the keys, and the bytes that they stand for. */
struct pc_frame_key {
    uint64_t video;
    int64_t frame;
};

bool pc_frame_cache_holds(const struct pc_frame_cache *cache, struct pc_frame_key key);

/* Reads at most `size` bytes, from the first. False if they are not there. */
bool pc_frame_cache_get(const struct pc_frame_cache *cache, struct pc_frame_key key, void *bytes,
                        size_t size);
void pc_frame_cache_put(struct pc_frame_cache *cache, struct pc_frame_key key, const void *bytes,
                        size_t size);

/* How a camera's clip uses the cache. Zeroed for not at all. */
struct pc_caching {
    struct pc_frame_cache *cache;
    struct pc_span expected; /* in the camera's own frames */
};
