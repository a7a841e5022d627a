#include "tracking/sink.h"

#include <stdio.h>

#include "base/machine.h"
#include "base/memory.h"
#include "io/camera/calibration.h"
#include "io/camera/keypoint_stream.h"
#include "io/file/name_pattern.h"
#include "io/mesh/ply.h"

/* False if there is to be no such file, or on failure. */
static bool find_name(const struct pc_sink *sink, const char *path, char name[PATH_MAX],
                      struct pc_error *err)
{
    if (!path || pc_failed(err))
        return false;
    if (sink->schedule->chunk)
        return pc_name_from_pattern(path, sink->first_frame, "", name, err);
    return snprintf(name, PATH_MAX, "%s", path) < PATH_MAX ||
           pc_fail(err, "%.80s...: the name is too long", path);
}

static bool open_chunk(struct pc_sink *sink, int first_frame, struct pc_error *err)
{
    char name[PATH_MAX];
    sink->first_frame = first_frame;
    find_name(sink, sink->schedule->save, name, err); /* a bad pattern should cost no work */
    if (find_name(sink, sink->paths.meshes, name, err))
        sink->meshes = pc_schedule_mesh_writer(sink->schedule, name, err);
    if (find_name(sink, sink->paths.poses, name, err))
        sink->poses = pc_schedule_pose_writer(sink->schedule, name, err);
    if (find_name(sink, sink->paths.keypoints, name, err) &&
        (sink->keypoints = pc_writer_open_text(name, err)))
        pc_write_keypoint_header(sink->keypoints);
    if (find_name(sink, sink->paths.masks, name, err))
        sink->masks = pc_image_sink_open(name, err);
    return !pc_failed(err);
}

static void write_cameras(const struct pc_sink *sink, struct pc_error *err)
{
    const struct pc_tracker *tracker = sink->tracker;
    char *remark = NULL,
         *given = pc_calibration_path(sink->source->paths.take, sink->source->paths.cameras);
    struct pc_cameras cameras = {0};
    pc_cameras_at(tracker->refined_cameras ? tracker->refined_cameras(tracker, &remark)
                                           : &sink->source->cameras,
                  PC_CALIBRATED_FRAME, &cameras);
    pc_save_calibration(sink->paths.cameras, &cameras, err);
    pc_cameras_free(&cameras);
    if (remark)
        pc_warn(sink->tool, given, remark);
    PC_FREE(remark, given);
}

/* They are recorded with the chunk's own meshes, so that they last just as long as those. */
static void report_warnings(const struct pc_sink *sink, struct pc_error *err)
{
    char name[PATH_MAX];
    struct pc_warnings warnings = sink->tracker->take_warnings(sink->tracker);
    bool is_named = sink->schedule->chunk && find_name(sink, sink->paths.meshes, name, err);
    pc_warnings_report_on(&warnings, sink->tool, is_named ? name : NULL, err);
}

static bool await_mesh(struct pc_sink *sink, struct pc_error *err)
{
    pc_async_wait(&sink->task);
    return pc_merge_error(err, &sink->task_err);
}

static void finish_mesh(void *context)
{
    struct pc_sink *sink = context;
    sink->tracker->finish(sink->tracker, sink->positions);
    pc_write_mesh(sink->meshes, &sink->mesh, &sink->task_err);
}

static void write_mesh(struct pc_sink *sink, const struct pc_estimate *estimate,
                       struct pc_error *err)
{
    if (!await_mesh(sink, err))
        return;
    struct pc_mesh *mesh = &sink->mesh;
    *mesh = *sink->tracker->template;
    mesh->frame = sink->tracker->last_frame;
    mesh->positions = (pc_vec3 *)estimate->positions;
    mesh->has_normals = false;
    if (!estimate->is_unfinished) {
        pc_write_mesh(sink->meshes, mesh, err);
        return;
    }
    mesh->positions = PC_RESERVE(sink->positions, mesh->vertex_count);
    PC_COPY(mesh->positions, estimate->positions, mesh->vertex_count);
    if (pc_thread_count() > 1)
        pc_async_start(&sink->task, pc_thread_count() / 2, finish_mesh, sink);
    else
        finish_mesh(sink);
}

static bool close_chunk(struct pc_sink *sink, struct pc_error *err)
{
    char name[PATH_MAX];
    await_mesh(sink, err);
    if (sink->paths.cameras && !pc_failed(err))
        write_cameras(sink, err);
    sink->paths.cameras = NULL;
    if (sink->tracker->take_warnings)
        report_warnings(sink, err);
    if (find_name(sink, sink->schedule->save, name, err))
        pc_save_checkpoint(name, &sink->tracker->checkpoint, sink->tracker->last_frame, err);
    pc_writer_finish(sink->poses, err);
    pc_writer_finish(sink->meshes, err);
    pc_image_sink_finish(sink->masks, err);
    pc_writer_finish(sink->keypoints, err);
    sink->poses = sink->meshes = sink->keypoints = NULL;
    sink->masks = NULL;
    return !pc_failed(err);
}

bool pc_sink_open(struct pc_sink *sink, struct pc_error *err)
{
    return open_chunk(sink, sink->schedule->frames.first, err);
}

bool pc_sink_write(struct pc_sink *sink, const struct pc_estimate *estimate, struct pc_error *err)
{
    const struct pc_tracker *tracker = sink->tracker;
    int frame = tracker->last_frame;
    if (sink->meshes)
        write_mesh(sink, estimate, err);
    if (sink->poses && !pc_failed(err)) {
        pc_forward_kinematics(&sink->kinematics, tracker->body, estimate->pose);
        pc_write_pose(sink->poses, tracker->body, frame, sink->kinematics.bones,
                      estimate->confidences, err);
    }
    if (sink->keypoints && !pc_failed(err))
        pc_write_keypoints(sink->keypoints, frame, &sink->source->cameras, tracker->keypoint_names,
                           estimate->keypoints, err);
    if (sink->masks && !pc_failed(err))
        pc_write_views(sink->masks, estimate->masks, err);
    return !pc_failed(err) && (!pc_schedule_breaks_after(sink->schedule, frame) ||
                               (close_chunk(sink, err) && open_chunk(sink, frame + 1, err)));
}

bool pc_sink_close(struct pc_sink *sink, struct pc_error *err)
{
    pc_async_free(&sink->task);
    free(sink->positions);
    pc_kinematics_free(&sink->kinematics);
    return close_chunk(sink, err);
}
