/* How a tracker goes through its frames: which way, from what, and what it leaves for the next. */
#pragma once

#include "base/options.h"
#include "io/mesh/mesh_stream.h"
#include "io/skeleton/pose_stream.h"

struct pc_schedule {
    struct pc_span frames;
    bool backwards;
    const char *resume, *save; /* states */
    const char *start;         /* where the subject is at the first frame that is tracked */
    int chunk;                 /* frames between fresh outputs and states, or 0 */
};

#define PC_DEFAULT_SCHEDULE ((struct pc_schedule){.frames = PC_ALL_FRAMES})

#define PC_SCHEDULE_OPTIONS(schedule, start_help)                                                  \
    PC_FRAMES("frames", &(schedule)->frames, "only these frames"),                                 \
        PC_FLAG("backwards", &(schedule)->backwards, "track from the last of them to the first"),  \
        PC_TEXT("resume", &(schedule)->resume, "FILE", "carry on from a saved state"),             \
        PC_TEXT("start", &(schedule)->start, "PATH", start_help),                                  \
        PC_TEXT("save", &(schedule)->save, "FILE", "save the state after the last frame tracked")

#define PC_CHUNK_OPTION(schedule)                                                                  \
    PC_INT("chunk", &(schedule)->chunk, 0, PC_MAX_FRAME,                                           \
           "frames in each output and state, whose names are then patterns")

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

/* Streams in the course's order. Unless frames `may_lack` a mesh, all must be there. */
struct pc_pose_stream *pc_schedule_poses(const struct pc_schedule *schedule, const char *path,
                                         const struct pc_skeleton *body, struct pc_error *err);
struct pc_mesh_stream *pc_schedule_meshes(const struct pc_schedule *schedule, const char *path,
                                          bool may_lack, struct pc_error *err);

/* Writers whose frames come out rising, whichever way they were written. */
struct pc_writer *pc_schedule_mesh_writer(const struct pc_schedule *schedule, const char *path,
                                          struct pc_error *err);
struct pc_writer *pc_schedule_pose_writer(const struct pc_schedule *schedule, const char *path,
                                          struct pc_error *err);

/* The mesh of a frame, or the only one in a file. It starts with the template's vertices, as a mesh
 * of a result does. */
bool pc_load_moved_template(const char *path, int frame, const struct pc_mesh *template,
                            struct pc_mesh *mesh, struct pc_error *err);

bool pc_load_pose(const char *path, int frame, const struct pc_skeleton *body, float *pose,
                  struct pc_error *err);
