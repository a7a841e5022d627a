/* The one loop of all trackers: resume, restart, then read, step and write until the frames end. */
#pragma once

#include "tracking/sink.h"

/* `tool` names the caller in progress and warnings. On failure, finished chunks are kept. */
bool pc_run_tracker(const char *tool, struct pc_tracker *tracker, struct pc_source *source,
                    const struct pc_schedule *schedule, struct pc_sink_paths outputs,
                    struct pc_error *err);
