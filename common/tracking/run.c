#include "tracking/run.h"

#include "base/progress.h"
#include "tracking/start.h"

static bool restart(struct pc_tracker *tracker, const struct pc_schedule *schedule,
                    struct pc_error *err)
{
    int frame = pc_schedule_first(schedule);
    const char *mesh_path = tracker->body ? schedule->start_mesh : schedule->start;
    float *pose = tracker->body ? PC_NEW(float, tracker->body->dof_count) : NULL;
    struct pc_mesh mesh = {0};
    if ((!pose || pc_load_pose(schedule->start, frame, tracker->body, pose, err)) &&
        (!mesh_path || pc_load_moved_template(mesh_path, frame, tracker->template, &mesh, err)))
        pc_tracker_restart(tracker, frame,
                           &(struct pc_estimate){.pose = pose, .positions = mesh.positions});
    pc_mesh_free(&mesh);
    free(pose);
    return !pc_failed(err);
}

bool pc_run_tracker(const char *tool, struct pc_tracker *tracker, struct pc_source *source,
                    const struct pc_schedule *schedule, struct pc_sink_paths outputs,
                    struct pc_error *err)
{
    tracker->backwards = schedule->backwards;
    if ((schedule->resume && !pc_tracker_resume(tracker, schedule->resume, err)) ||
        (schedule->start && !restart(tracker, schedule, err)))
        return false;

    struct pc_sink sink = {
        .tool = tool, .paths = outputs, .schedule = schedule, .tracker = tracker, .source = source};
    struct pc_progress progress = pc_progress_start(tool, schedule->frames);
    struct pc_estimate estimate;
    pc_sink_open(&sink, err);
    while (!pc_failed(err) && pc_source_read(source, err) &&
           pc_tracker_step(tracker, &source->frame, &estimate, err) &&
           pc_sink_write(&sink, &estimate, err)) {
        source->is_idle = tracker->is_idle;
        pc_progress_step(&progress);
    }
    pc_progress_finish(&progress);
    return pc_sink_close(&sink, err);
}
