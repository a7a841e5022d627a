/* Frames that one stage of a run has decoded, for the others. They lie in a temporary file without
 * a name, which the tools inherit from the driver, so it is gone however the run ends. It fills up
 * once and drops nothing: stages go through a take from its start, and would miss every frame of a
 * cache that kept the latest. It is never needed, so nothing here is an error. Threads may share a
 * handle. */
#pragma once

#include <stdint.h>

#include "base/text.h"
#include "image/turn.h"

#define PC_FRAME_CACHE_VARIABLE "PERFCAP_FRAME_CACHE"

struct AVFrame;
struct pc_frame_cache;

/* Makes one for this process and those that it starts, unless it has one already. A negative size
 * stands for what the machine can spare. All the `expected` frames of the take are going to be
 * read. Call it while no other thread reads the environment. */
void pc_start_frame_cache(double most_bytes, struct pc_span expected);

/* NULL if the process has none. The functions below accept that. */
struct pc_frame_cache *pc_frame_cache_open(void);
void pc_frame_cache_close(struct pc_frame_cache *cache);

struct pc_span pc_frame_cache_expected(const struct pc_frame_cache *cache);
bool pc_frame_cache_has_room(const struct pc_frame_cache *cache);

struct pc_frame_key {
    uint64_t video; /* changes with the file: see pc_video_identity */
    int64_t frame;
};

uint64_t pc_video_identity(const char *path);

bool pc_frame_cache_holds(const struct pc_frame_cache *cache, struct pc_frame_key key);

/* Maps the planes into `frame`, which may outlive the handle. False if they are not there. */
bool pc_frame_cache_get(const struct pc_frame_cache *cache, struct pc_frame_key key,
                        struct AVFrame *frame, enum pc_turn *turn);
void pc_frame_cache_put(struct pc_frame_cache *cache, struct pc_frame_key key,
                        const struct AVFrame *frame, enum pc_turn turn);

/* How a camera's clip uses the cache. Zeroed for not at all. */
struct pc_caching {
    struct pc_frame_cache *cache;
    struct pc_span expected; /* in the camera's own frames */
};
