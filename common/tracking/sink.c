#include "tracking/sink.h"

#include <stdio.h>

#include "io/file/name_pattern.h"

/* False if there is to be no such file, or on failure. */
static bool find_name(const struct pc_sink *files, const char *path, char name[PATH_MAX],
                      struct pc_error *err)
{
    if (!path || pc_failed(err))
        return false;
    if (files->schedule->chunk)
        return pc_name_from_pattern(path, files->first, "", name, err);
    return snprintf(name, PATH_MAX, "%s", path) < PATH_MAX ||
           pc_fail(err, "%.80s...: the name is too long", path);
}

static bool open_from(struct pc_sink *files, int first, struct pc_error *err)
{
    char name[PATH_MAX];
    files->first = first;
    find_name(files, files->schedule->save, name, err); /* a bad pattern should cost no work */
    if (find_name(files, files->mesh_path, name, err))
        files->meshes = pc_schedule_mesh_writer(files->schedule, name, err);
    if (find_name(files, files->pose_path, name, err))
        files->poses = pc_schedule_pose_writer(files->schedule, name, err);
    return !pc_failed(err);
}

bool pc_sink_open(struct pc_sink *files, struct pc_error *err)
{
    return open_from(files, files->schedule->frames.first, err);
}

bool pc_sink_pass(struct pc_sink *files, int frame, struct pc_error *err)
{
    return !pc_schedule_breaks_after(files->schedule, frame) ||
           (pc_sink_close(files, frame, err) && open_from(files, frame + 1, err));
}

bool pc_sink_close(struct pc_sink *files, int frame, struct pc_error *err)
{
    char name[PATH_MAX];
    if (find_name(files, files->schedule->save, name, err))
        pc_save_checkpoint(name, files->state, frame, err);
    pc_writer_finish(files->poses, err);
    pc_writer_finish(files->meshes, err);
    files->poses = files->meshes = NULL;
    return !pc_failed(err);
}
