/* What a tracker leaves behind: meshes, poses and its state, either once or for each chunk. */
#pragma once

#include "io/file/checkpoint.h"
#include "tracking/schedule.h"

/* Starts zeroed, but for the first group. */
struct pc_sink {
    const struct pc_schedule *schedule;
    const char *mesh_path, *pose_path; /* either may be NULL */
    const struct pc_checkpoint *state;

    struct pc_writer *meshes, *poses;
    int first; /* frame, which names them */
};

/* Close them even on failure. */
bool pc_sink_open(struct pc_sink *files, struct pc_error *err);

/* After each frame is written. Where a chunk ends and another follows, it goes on to that one's. */
bool pc_sink_pass(struct pc_sink *files, int frame, struct pc_error *err);

/* `frame` is the last that was tracked. Unless err is clear, nothing of this chunk is kept. */
bool pc_sink_close(struct pc_sink *files, int frame, struct pc_error *err);
