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
#include "tracking/course_files.h"
#include "tracking/sightings.h"

struct job {
    struct pc_sightings seen;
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
                         pc_default_pose_method(&job->body, &job->seen.cameras, PC_POSE_ROUGH));
    pc_feedback_init(&job->feedback, &job->surface.skin);
    PC_CHECKPOINT_ADD(&job->state, job->body.spheres, job->body.sphere_count);
    for (int i = 0; i < job->tracker.state.count; i++)
        pc_checkpoint_add(&job->state, job->tracker.state.parts[i].data,
                          job->tracker.state.parts[i].size);
}

/* Both give the joints' confidences, or NULL on failure. */
static const float *refine_given_pose(struct job *job, struct pc_error *err)
{
    const struct pc_sightings *seen = &job->seen;
    if (!pc_read_pose_at(job->poses, seen->pictures.frame, &job->given, err))
        return NULL;
    pc_pose_of_bones(&job->body, job->given.bones, job->pose);
    struct pc_surface_task task = {.pictures = &seen->pictures, .masks = seen->masks};
    return pc_track_surface(&job->surface, task, job->pose, job->given.confidences, err)
               ? job->given.confidences
               : NULL;
}

static const float *track_both(struct job *job, struct pc_error *err)
{
    const struct pc_sightings *seen = &job->seen;
    struct pc_pose_tracker *tracker = &job->tracker;
    tracker->frame = job->surface.frame;
    if (!pc_propose_pose(tracker, &seen->pictures, seen->masks, err))
        return NULL;
    tracker->method->find_odds(tracker->method, job->odds);
    struct pc_surface_task task = {&seen->pictures, seen->masks, .odds = job->odds};
    if (!pc_track_surface(&job->surface, task, tracker->pose, tracker->confidences, err))
        return NULL;
    pc_feedback_update(&job->feedback, tracker->pose, job->surface.positions, job->body.spheres);
    pc_accept_pose(tracker, seen->pictures.frame);
    PC_COPY(job->pose, tracker->pose, job->body.dof_count);
    return tracker->confidences;
}

static bool write_cameras(struct job *job, struct pc_error *err)
{
    if (!job->cameras_path)
        return true;
    char *remark = NULL,
         *calibration = pc_calibration_path(job->seen.paths.take, job->seen.paths.cameras);
    pc_save_calibration(
        job->cameras_path,
        job->is_paper ? &job->seen.cameras : pc_direct_cameras(job->surface.method, &remark), err);
    if (remark)
        pc_warn("pc-surface", calibration, remark);
    PC_FREE(remark, calibration);
    job->cameras_path = NULL;
    return !pc_failed(err);
}

static void track(struct job *job, struct pc_course_files *out, struct pc_error *err)
{
    struct pc_progress progress = pc_progress_start("pc-surface", out->course->frames);
    while (pc_sightings_read(&job->seen, err)) {
        int frame = job->seen.frame;
        const float *confidences = job->poses ? refine_given_pose(job, err) : track_both(job, err);
        pc_forward_kinematics(&job->kinematics, &job->body, job->pose);
        if (!confidences ||
            (!job->reshapes && !pc_write_mesh(out->meshes, &job->surface.mesh, err)) ||
            (out->poses && !pc_write_pose(out->poses, &job->body, frame, job->kinematics.bones,
                                          confidences, err)) ||
            (pc_course_breaks_after(out->course, frame) && !write_cameras(job, err)) ||
            !pc_course_files_pass(out, frame, err))
            break;
        pc_progress_step(&progress);
    }
    pc_progress_finish(&progress);
    if (job->reshapes && !pc_failed(err)) {
        pc_direct_template(job->surface.method, job->surface.skin_vertex, &job->surface.mesh);
        job->surface.mesh.frame = pc_course_first(out->course);
        pc_write_mesh(out->meshes, &job->surface.mesh, err);
    }
    if (!pc_failed(err))
        write_cameras(job, err);
}

/* Loads the state, and any start. A start's pose is that of --poses, if they are given. */
static bool take_up(struct job *job, const struct pc_course *course, const char *start_mesh,
                    struct pc_error *err)
{
    int first = pc_course_first(course);
    struct pc_mesh mesh = {0};
    job->surface.step = job->tracker.step = pc_course_step(course);
    if (!course->resume ||
        !pc_load_checkpoint(course->resume, &job->state, &job->surface.frame, err) ||
        !course->start)
        return !pc_failed(err);
    if (pc_load_pose(course->start, first, &job->body, job->pose, err) &&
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
    pc_sightings_close(&job->seen);
    free(job->pose);
    for (int c = 0; c < PC_MAX_CAMERAS; c++)
        free(job->odds[c].values);
}

int main(int argc, char **argv)
{
    struct pc_sighting_paths paths = {0};
    struct pc_skin_paths skin_paths = {0};
    struct job job = {.state = {.name = "perfcap-surface", .version = 1}};
    const char *poses_in = NULL, *poses_path = NULL, *output = "-";
    const char *start_mesh = NULL;
    struct pc_course course = PC_WHOLE_COURSE;
    int method = PC_METHOD_DEFAULT;
    struct pc_direct_params direct = PC_DIRECT_DEFAULTS;
    struct pc_paper_surface_params paper = PC_PAPER_SURFACE_DEFAULTS;
    const struct pc_option options[] = {
        PC_SIGHTING_OPTIONS(&paths),
        PC_SKIN_OPTIONS(&skin_paths),
        PC_COURSE_OPTIONS(&course, "poses: where the actors are in the first frame tracked"),
        PC_TEXT("start-mesh", &start_mesh, "PATH", "with --start, meshes: where the template is"),
        PC_TEXT("poses", &poses_in, "PATH", "refine these, in place of tracking the pose as well"),
        PC_CHUNK_OPTION(&course),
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
        (course.resume || course.save || course.chunk || method == PC_METHOD_PAPER))
        pc_fail_usage(&err, "--reshape takes no state, and only the default method");
    if (start_mesh && !course.start)
        pc_fail_usage(&err, "--start-mesh needs --start, which pc-repose makes from it");
    if (method == PC_METHOD_PAPER && !poses_in)
        pc_fail_usage(&err,
                      "--method paper needs --poses, from pc-pose --method paper --model overlap");
    if (pc_failed(&err) || !pc_check_course(&course, &err))
        return pc_report(command.name, &err);

    struct pc_skin skin = {0};
    job.seen.backwards = course.backwards;
    job.is_paper = method == PC_METHOD_PAPER;
    job.reshapes = direct.reshapes;
    if (pc_read_skin(&skin_paths, &skin, &err) &&
        pc_sightings_open(&job.seen, &paths, course.frames, &err)) {
        pc_skeleton_copy(&job.body, &skin.body);
        job.pose = PC_NEW(float, job.body.dof_count);
        pc_surface_tracker_init(&job.surface, &skin);
        job.surface.method =
            method == PC_METHOD_PAPER
                ? pc_paper_surface_method(&job.surface.skin, &job.seen.cameras, &paper)
                : pc_direct_method(&job.surface.skin, &job.seen.cameras, direct, &err);
    }
    struct pc_course_files out = {&course, output, poses_path, .state = &job.state};
    if (job.surface.method) {
        pc_surface_tracker_list_state(&job.surface, &job.state);
        if (poses_in)
            job.poses = pc_course_poses(&course, poses_in, &job.body, &err);
        else
            run_pose_stage_here(&job);
        if (!pc_failed(&err) && take_up(&job, &course, start_mesh, &err) &&
            pc_course_files_open(&out, &err))
            track(&job, &out, &err);
    }
    pc_course_files_close(&out, job.surface.frame, &err);
    free_job(&job);
    pc_skin_free(&skin);
    return pc_report(command.name, &err);
}
