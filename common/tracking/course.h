/* How a tracker goes through its frames: which way, from what, and what it leaves for the next. */
#pragma once

#include "base/options.h"
#include "io/mesh/mesh_stream.h"
#include "io/skeleton/pose_stream.h"

struct pc_course {
    struct pc_span frames;
    bool backwards;
    const char *resume, *save; /* states */
    const char *start;         /* where the subject is at the first frame that is tracked */
    int chunk;                 /* frames between fresh outputs and states, or 0 */
};

#define PC_WHOLE_COURSE ((struct pc_course){.frames = PC_ALL_FRAMES})

#define PC_COURSE_OPTIONS(course, start_help)                                                      \
    PC_FRAMES("frames", &(course)->frames, "only these frames"),                                   \
        PC_FLAG("backwards", &(course)->backwards, "track from the last of them to the first"),    \
        PC_TEXT("resume", &(course)->resume, "FILE", "carry on from a saved state"),               \
        PC_TEXT("start", &(course)->start, "PATH", start_help),                                    \
        PC_TEXT("save", &(course)->save, "FILE", "save the state after the last frame tracked")

#define PC_CHUNK_OPTION(course)                                                                    \
    PC_INT("chunk", &(course)->chunk, 0, PC_MAX_FRAME,                                             \
           "frames in each output and state, whose names are then patterns")

bool pc_check_course(const struct pc_course *course, struct pc_error *err);

static inline int pc_course_first(const struct pc_course *course)
{
    return course->backwards ? course->frames.last : course->frames.first;
}

static inline bool pc_course_has_passed(const struct pc_course *course, int frame)
{
    return course->backwards ? frame < course->frames.first : frame > course->frames.last;
}

static inline bool pc_course_breaks_after(const struct pc_course *course, int frame)
{
    return course->chunk && (frame + 1) % course->chunk == 0 && frame < course->frames.last;
}

/* From one frame's number to the next one's. */
static inline int pc_course_step(const struct pc_course *course)
{
    return course->backwards ? -1 : 1;
}

/* Streams in the course's order. Unless frames `may_lack` a mesh, all must be there. */
struct pc_pose_stream *pc_course_poses(const struct pc_course *course, const char *path,
                                       const struct pc_skeleton *body, struct pc_error *err);
struct pc_mesh_stream *pc_course_meshes(const struct pc_course *course, const char *path,
                                        bool may_lack, struct pc_error *err);

/* Writers whose frames come out rising, whichever way they were written. */
struct pc_writer *pc_course_mesh_writer(const struct pc_course *course, const char *path,
                                        struct pc_error *err);
struct pc_writer *pc_course_pose_writer(const struct pc_course *course, const char *path,
                                        struct pc_error *err);

/* The mesh of a frame, or the only one in a file. It starts with the template's vertices, as a mesh
 * of a result does. */
bool pc_load_moved_template(const char *path, int frame, const struct pc_mesh *template,
                            struct pc_mesh *mesh, struct pc_error *err);

bool pc_load_pose(const char *path, int frame, const struct pc_skeleton *body, float *pose,
                  struct pc_error *err);
