/* Writes a tracker's estimates and checkpoint, either once or for each chunk. */
#pragma once

#include "base/async.h"
#include "io/image/image_sink.h"
#include "tracking/schedule.h"
#include "tracking/source.h"
#include "tracking/tracker.h"

/* Each may be NULL. The cameras are written once, with the first chunk. */
struct pc_sink_paths {
    const char *meshes, *poses, *cameras, *keypoints, *masks;
};

/* Starts zeroed, but for the first group. */
struct pc_sink {
    const char *tool;
    struct pc_sink_paths paths;
    const struct pc_schedule *schedule;
    struct pc_tracker *tracker;
    const struct pc_source *source;

    struct pc_writer *meshes, *poses, *keypoints;
    struct pc_image_sink *masks;
    int first_frame; /* of the chunk, which it names */
    struct pc_kinematics kinematics;

    /* A mesh that is being finished and written, while the tracker goes on. */
    struct pc_async_task task;
    struct pc_mesh mesh;
    pc_vec3 *positions;
    struct pc_error task_err;
};

/* Close it even on failure. */
bool pc_sink_open(struct pc_sink *sink, struct pc_error *err);

/* Writes the estimate of the tracker's last frame. Where a chunk ends, it opens the next. */
bool pc_sink_write(struct pc_sink *sink, const struct pc_estimate *estimate, struct pc_error *err);

/* Unless err is clear, nothing of the last chunk is kept. */
bool pc_sink_close(struct pc_sink *sink, struct pc_error *err);
