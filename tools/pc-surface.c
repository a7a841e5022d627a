/* pc-surface: fit a rigged template's surface, and its skeleton, to the videos. */
#include "base/progress.h"
#include "io/camera/calibration.h"
#include "io/mesh/ply.h"
#include "io/skeleton/skin_file.h"
#include "methods/pose/default.h"
#include "methods/pose/tracker.h"
#include "methods/surface/direct.h"
#include "methods/surface/feedback.h"
#include "methods/surface/paper.h"
#include "methods/surface/tracker.h"
#include "tracking/sink.h"
#include "tracking/source.h"

struct job {
    struct pc_source source;
    struct pc_surface_tracker surface;
    struct pc_checkpoint state;
    float *pose;
    struct pc_kinematics kinematics;
    const char *cameras_path; /* NULL once they are written */
    bool is_paper, reshapes;

    /* The pose stage: either read, or run here on a body whose spheres follow the surface. */
    struct pc_pose_stream *poses;
    struct pc_pose_frame given;
    struct pc_skeleton body;
    struct pc_pose_tracker tracker;
    struct pc_feedback feedback;
    struct pc_log_odds odds[PC_MAX_CAMERAS];
};

static void run_pose_stage_here(struct job *job)
{
    pc_pose_tracker_init(&job->tracker, &job->body,
                         pc_default_pose_method(&job->body, &job->source.cameras, PC_POSE_ROUGH));
    pc_feedback_init(&job->feedback, &job->surface.skin);
    PC_CHECKPOINT_ADD(&job->state, job->body.spheres, job->body.sphere_count);
    for (int i = 0; i < job->tracker.state.count; i++)
        pc_checkpoint_add(&job->state, job->tracker.state.parts[i].data,
                          job->tracker.state.parts[i].size);
}

/* Both give the joints' confidences, or NULL on failure. */
static const float *refine_given_pose(struct job *job, struct pc_error *err)
{
    const struct pc_source *source = &job->source;
    if (!pc_read_pose_at(job->poses, source->pictures.frame, &job->given, err))
        return NULL;
    pc_pose_of_bones(&job->body, job->given.bones, job->pose);
    struct pc_surface_task task = {.pictures = &source->pictures, .masks = source->masks};
    return pc_track_surface(&job->surface, task, job->pose, job->given.confidences, err)
               ? job->given.confidences
               : NULL;
}

static const float *track_both(struct job *job, struct pc_error *err)
{
    const struct pc_source *source = &job->source;
    struct pc_pose_tracker *tracker = &job->tracker;
    tracker->frame = job->surface.frame;
    if (!pc_propose_pose(tracker, &source->pictures, source->masks, err))
        return NULL;
    tracker->method->find_odds(tracker->method, job->odds);
    struct pc_surface_task task = {&source->pictures, source->masks, .odds = job->odds};
    if (!pc_track_surface(&job->surface, task, tracker->pose, tracker->confidences, err))
        return NULL;
    pc_feedback_update(&job->feedback, tracker->pose, job->surface.positions, job->body.spheres);
    pc_accept_pose(tracker, source->pictures.frame);
    PC_COPY(job->pose, tracker->pose, job->body.dof_count);
    return tracker->confidences;
}

static bool write_cameras(struct job *job, struct pc_error *err)
{
    if (!job->cameras_path)
        return true;
    char *remark = NULL,
         *calibration = pc_calibration_path(job->source.paths.take, job->source.paths.cameras);
    pc_save_calibration(job->cameras_path,
                        job->is_paper ? &job->source.cameras
                                      : pc_direct_cameras(job->surface.method, &remark),
                        err);
    if (remark)
        pc_warn("pc-surface", calibration, remark);
    PC_FREE(remark, calibration);
    job->cameras_path = NULL;
    return !pc_failed(err);
}

static void track(struct job *job, struct pc_sink *out, struct pc_error *err)
{
    struct pc_progress progress = pc_progress_start("pc-surface", out->schedule->frames);
    while (pc_source_read(&job->source, err)) {
        int frame = job->source.frame;
        const float *confidences = job->poses ? refine_given_pose(job, err) : track_both(job, err);
        pc_forward_kinematics(&job->kinematics, &job->body, job->pose);
        if (!confidences ||
            (!job->reshapes && !pc_write_mesh(out->meshes, &job->surface.mesh, err)) ||
            (out->poses && !pc_write_pose(out->poses, &job->body, frame, job->kinematics.bones,
                                          confidences, err)) ||
            (pc_schedule_breaks_after(out->schedule, frame) && !write_cameras(job, err)) ||
            !pc_sink_pass(out, frame, err))
            break;
        pc_progress_step(&progress);
    }
    pc_progress_finish(&progress);
    if (job->reshapes && !pc_failed(err)) {
        pc_direct_template(job->surface.method, job->surface.skin_vertex, &job->surface.mesh);
        job->surface.mesh.frame = pc_schedule_first(out->schedule);
        pc_write_mesh(out->meshes, &job->surface.mesh, err);
    }
    if (!pc_failed(err))
        write_cameras(job, err);
}

/* Loads the state, and any start. A start's pose is that of --poses, if they are given. */
static bool take_up(struct job *job, const struct pc_schedule *schedule, const char *start_mesh,
                    struct pc_error *err)
{
    int first = pc_schedule_first(schedule);
    struct pc_mesh mesh = {0};
    job->surface.step = job->tracker.step = pc_schedule_step(schedule);
    if (!schedule->resume ||
        !pc_load_checkpoint(schedule->resume, &job->state, &job->surface.frame, err) ||
        !schedule->start)
        return !pc_failed(err);
    if (pc_load_pose(schedule->start, first, &job->body, job->pose, err) &&
        (!start_mesh || pc_load_moved_template(start_mesh, first, &job->surface.mesh, &mesh, err)))
        pc_surface_tracker_restart(&job->surface, first, mesh.positions);
    if (!job->poses)
        pc_pose_tracker_restart(&job->tracker, first, job->pose);
    pc_mesh_free(&mesh);
    return !pc_failed(err);
}

static void free_job(struct job *job)
{
    pc_pose_tracker_free(&job->tracker);
    pc_feedback_free(&job->feedback);
    pc_surface_tracker_free(&job->surface);
    pc_pose_stream_close(job->poses);
    pc_pose_frame_free(&job->given);
    pc_skeleton_free(&job->body);
    pc_kinematics_free(&job->kinematics);
    pc_checkpoint_free(&job->state);
    pc_source_close(&job->source);
    free(job->pose);
    for (int c = 0; c < PC_MAX_CAMERAS; c++)
        free(job->odds[c].values);
}

int main(int argc, char **argv)
{
    struct pc_source_paths paths = {0};
    struct pc_skin_paths skin_paths = {0};
    struct job job = {.state = {.name = "perfcap-surface", .version = 1}};
    const char *poses_in = NULL, *poses_path = NULL, *output = "-";
    const char *start_mesh = NULL;
    struct pc_schedule schedule = PC_DEFAULT_SCHEDULE;
    int method = PC_METHOD_DEFAULT;
    struct pc_direct_params direct = PC_DIRECT_DEFAULTS;
    struct pc_paper_surface_params paper = PC_PAPER_SURFACE_DEFAULTS;
    const struct pc_option options[] = {
        PC_SOURCE_OPTIONS(&paths),
        PC_SKIN_OPTIONS(&skin_paths),
        PC_SCHEDULE_OPTIONS(&schedule, "poses: where the actors are in the first frame tracked"),
        PC_TEXT("start-mesh", &start_mesh, "PATH", "with --start, meshes: where the template is"),
        PC_TEXT("poses", &poses_in, "PATH", "refine these, in place of tracking the pose as well"),
        PC_CHUNK_OPTION(&schedule),
        PC_METHOD(&method),
        PC_NUMBER("stiffness", &direct.stiffness, 1e-3, 1e3, "of the surface, times the usual"),
        PC_FLAG("guessed", &direct.is_guess, "the template is only roughly the actor's shape"),
        PC_FLAG("reshape", &direct.reshapes, "write only the template, improved over the frames"),
        PC_PAPER_SURFACE_OPTIONS(&paper),
        PC_TEXT("poses-out", &poses_path, "FILE", "write the refined poses here"),
        PC_TEXT("cameras-out", &job.cameras_path, "FILE",
                "write the calibration here, with its aim corrected"),
        PC_OUTPUT(&output, "meshes"),
        PC_END,
    };
    struct pc_command command = {.name = "pc-surface",
                                 .summary = "fit a rigged template's surface to the videos",
                                 .options = options};
    struct pc_error err = {0};
    if (!pc_parse_options(argc, argv, &command, &err))
        return pc_report(command.name, &err);
    if (direct.reshapes &&
        (schedule.resume || schedule.save || schedule.chunk || method == PC_METHOD_PAPER))
        pc_fail_usage(&err, "--reshape takes no state, and only the default method");
    if (start_mesh && !schedule.start)
        pc_fail_usage(&err, "--start-mesh needs --start, which pc-repose makes from it");
    if (method == PC_METHOD_PAPER && !poses_in)
        pc_fail_usage(&err,
                      "--method paper needs --poses, from pc-pose --method paper --model overlap");
    if (pc_failed(&err) || !pc_check_schedule(&schedule, &err))
        return pc_report(command.name, &err);

    struct pc_skin skin = {0};
    job.source.backwards = schedule.backwards;
    job.is_paper = method == PC_METHOD_PAPER;
    job.reshapes = direct.reshapes;
    if (pc_read_skin(&skin_paths, &skin, &err) &&
        pc_source_open(&job.source, &paths, schedule.frames, &err)) {
        pc_skeleton_copy(&job.body, &skin.body);
        job.pose = PC_NEW(float, job.body.dof_count);
        pc_surface_tracker_init(&job.surface, &skin);
        job.surface.method =
            method == PC_METHOD_PAPER
                ? pc_paper_surface_method(&job.surface.skin, &job.source.cameras, &paper)
                : pc_direct_method(&job.surface.skin, &job.source.cameras, direct, &err);
    }
    struct pc_sink out = {&schedule, output, poses_path, .state = &job.state};
    if (job.surface.method) {
        pc_surface_tracker_list_state(&job.surface, &job.state);
        if (poses_in)
            job.poses = pc_schedule_poses(&schedule, poses_in, &job.body, &err);
        else
            run_pose_stage_here(&job);
        if (!pc_failed(&err) && take_up(&job, &schedule, start_mesh, &err) &&
            pc_sink_open(&out, &err))
            track(&job, &out, &err);
    }
    pc_sink_close(&out, job.surface.frame, &err);
    free_job(&job);
    pc_skin_free(&skin);
    return pc_report(command.name, &err);
}
