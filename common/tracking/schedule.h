/* Which frames a tracker takes, in which direction, from which checkpoint, and in what chunks. */
#pragma once

#include "base/options.h"
#include "io/file/writer.h"

struct pc_schedule {
    struct pc_span frames;
    bool backwards;
    const char *resume, *save; /* checkpoints */
    const char *start;         /* where the subject is at the first frame that is tracked */
    const char *start_mesh;    /* its surface there, if `start` is a pose */
    int chunk;                 /* frames between fresh outputs and checkpoints, or 0 */
};

#define PC_DEFAULT_SCHEDULE ((struct pc_schedule){.frames = PC_ALL_FRAMES})

#define PC_CHECKPOINT_OPTIONS(schedule)                                                            \
    PC_TEXT("resume", &(schedule)->resume, "FILE", "carry on from a saved state"),                 \
        PC_TEXT("save", &(schedule)->save, "FILE", "save the state after the last frame tracked"), \
        PC_INT("chunk", &(schedule)->chunk, 0, PC_MAX_FRAME,                                       \
               "frames in each output and state, whose names are then patterns")

#define PC_SCHEDULE_OPTIONS(schedule, start_help)                                                  \
    PC_FRAMES("frames", &(schedule)->frames, "only these frames"),                                 \
        PC_FLAG("backwards", &(schedule)->backwards, "track from the last of them to the first"),  \
        PC_TEXT("start", &(schedule)->start, "PATH", start_help), PC_CHECKPOINT_OPTIONS(schedule)

bool pc_check_schedule(const struct pc_schedule *schedule, struct pc_error *err);

static inline int pc_schedule_first(const struct pc_schedule *schedule)
{
    return schedule->backwards ? schedule->frames.last : schedule->frames.first;
}

static inline bool pc_schedule_has_passed(const struct pc_schedule *schedule, int frame)
{
    return schedule->backwards ? frame < schedule->frames.first : frame > schedule->frames.last;
}

static inline bool pc_schedule_breaks_after(const struct pc_schedule *schedule, int frame)
{
    return schedule->chunk && (frame + 1) % schedule->chunk == 0 && frame < schedule->frames.last;
}

/* From one frame's number to the next one's. */
static inline int pc_schedule_step(const struct pc_schedule *schedule)
{
    return schedule->backwards ? -1 : 1;
}

/* Writers whose frames come out rising, whichever way they were written. */
struct pc_writer *pc_schedule_mesh_writer(const struct pc_schedule *schedule, const char *path,
                                          struct pc_error *err);
struct pc_writer *pc_schedule_pose_writer(const struct pc_schedule *schedule, const char *path,
                                          struct pc_error *err);
