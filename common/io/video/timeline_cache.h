/* Finding a video's timeline takes reading all of it, which no chunk of a long take can afford. So
 * a recipe keeps them in the folder that this variable names. A file there is named after the
 * video's size and dates, and is only a cache: a damaged one is ignored. */
#pragma once

#include "io/video/timeline.h"

#define PC_TIMELINES_VARIABLE "PERFCAP_TIMELINES"

/* Keeps them in that folder from now on. Call it before there are other threads. */
void pc_cache_timelines_in(const char *folder);

bool pc_load_cached_timeline(const char *video, struct pc_timeline *timeline);
void pc_cache_timeline(const char *video, const struct pc_timeline *timeline);
