/* pc-surface: fit a rigged template's surface, and its skeleton, to the videos. */
#include "base/progress.h"
#include "io/calibration.h"
#include "io/ply.h"
#include "io/pose_stream.h"
#include "io/sightings.h"
#include "io/skin_file.h"
#include "pose/likelihood.h"
#include "pose/tracker.h"
#include "surface/direct.h"
#include "surface/feedback.h"
#include "surface/paper.h"
#include "surface/tracker.h"

struct job {
    struct pc_sightings seen;
    struct pc_surface_tracker surface;
    struct pc_state state;
    float *pose;
    struct pc_posture posture;

    /* The pose stage: either read, or run here on a body whose spheres follow the surface. */
    struct pc_pose_stream *poses;
    struct pc_pose_frame given;
    struct pc_skeleton body;
    struct pc_pose_tracker tracker;
    struct pc_feedback feedback;
    struct pc_odds odds[PC_MAX_CAMERAS];
};

static void run_pose_stage_here(struct job *job)
{
    pc_pose_tracker_init(&job->tracker, &job->body,
                         pc_likelihood_method(&job->body, &job->seen.rig, PC_POSE_ROUGH));
    pc_feedback_init(&job->feedback, &job->surface.skin);
    PC_STATE_ADD(&job->state, job->body.spheres, job->body.sphere_count);
    for (int i = 0; i < job->tracker.state.count; i++)
        pc_state_add(&job->state, job->tracker.state.parts[i].data,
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
    pc_feed_back(&job->feedback, tracker->pose, job->surface.positions, job->body.spheres);
    pc_accept_pose(tracker, seen->pictures.frame);
    PC_COPY(job->pose, tracker->pose, job->body.freedom_count);
    return tracker->confidences;
}

/* Either writer may be NULL. */
static void track(struct job *job, struct pc_span frames, struct pc_writer *meshes,
                  struct pc_writer *poses, struct pc_error *err)
{
    struct pc_progress progress = pc_progress_start("pc-surface", frames);
    if (poses)
        pc_write_pose_header(poses);
    while (pc_sightings_read(&job->seen, err)) {
        const float *confidences = job->poses ? refine_given_pose(job, err) : track_both(job, err);
        pc_posture_set(&job->posture, &job->body, job->pose);
        if (!confidences || (meshes && !pc_write_mesh(meshes, &job->surface.mesh, err)) ||
            (poses && !pc_write_pose(poses, &job->body, job->surface.frame, job->posture.bones,
                                     confidences, err)))
            break;
        pc_progress_step(&progress);
    }
    pc_progress_finish(&progress);
}

static void write_reshaped(struct pc_surface_tracker *surface, int frame, struct pc_writer *out,
                           struct pc_error *err)
{
    pc_colour *colours = PC_NEW(pc_colour, surface->mesh.vertex_count);
    pc_direct_template(surface->method, surface->positions, colours);
    for (int v = 0; v < surface->mesh.vertex_count; v++) {
        surface->mesh.positions[v] = surface->positions[surface->own_vertex[v]];
        surface->mesh.colours[v] = colours[surface->own_vertex[v]];
    }
    surface->mesh.frame = frame;
    pc_write_mesh(out, &surface->mesh, err);
    free(colours);
}

static void write_cameras(const struct job *job, bool is_aimed,
                          const struct pc_sighting_paths *given, const char *path,
                          struct pc_error *err)
{
    struct pc_misaim worst = {0};
    const struct pc_rig *rig =
        is_aimed ? pc_direct_cameras(job->surface.method, &worst) : &job->seen.rig;
    if (worst.pixels > 0) {
        char *message = pc_format(
            "%s is out by %.0f pixels, or %.0f mm at the actor; the cameras' aim is corrected",
            rig->cameras[worst.camera].name, (double)worst.pixels, 1000 * (double)worst.metres);
        char *source = pc_calibration_path(given->take, given->cameras);
        pc_warn("pc-surface", source, message);
        PC_FREE(message, source);
    }
    struct pc_writer *out = pc_writer_open_text(path, err);
    if (out)
        pc_write_calibration(out, rig);
    pc_writer_finish(out, err);
}

static void free_job(struct job *job)
{
    pc_pose_tracker_free(&job->tracker);
    pc_feedback_free(&job->feedback);
    pc_surface_tracker_free(&job->surface);
    pc_pose_stream_close(job->poses);
    pc_pose_frame_free(&job->given);
    pc_skeleton_free(&job->body);
    pc_posture_free(&job->posture);
    pc_state_free(&job->state);
    pc_sightings_close(&job->seen);
    free(job->pose);
    for (int c = 0; c < PC_MAX_CAMERAS; c++)
        free(job->odds[c].values);
}

int main(int argc, char **argv)
{
    struct pc_sighting_paths paths = {0};
    struct pc_skin_paths skin_paths = {0};
    const char *poses_in = NULL, *poses_path = NULL, *output = "-", *resume = NULL, *save = NULL;
    const char *cameras_path = NULL;
    struct pc_span frames = PC_ALL_FRAMES;
    int method = PC_METHOD_DEFAULT;
    struct pc_direct_params direct = PC_DIRECT_DEFAULTS;
    struct pc_paper_surface_params paper = PC_PAPER_SURFACE_DEFAULTS;
    const struct pc_option options[] = {
        PC_SIGHTING_OPTIONS(&paths),
        PC_SKIN_OPTIONS(&skin_paths),
        PC_FRAMES("frames", &frames, "only these frames"),
        PC_TEXT("poses", &poses_in, "PATH", "refine these, in place of tracking the pose as well"),
        PC_METHOD(&method),
        PC_NUMBER("stiffness", &direct.stiffness, 1e-3, 1e3, "of the surface, times the usual"),
        PC_FLAG("guessed", &direct.is_guess, "the template is only roughly the actor's shape"),
        PC_FLAG("reshape", &direct.reshapes, "write only the template, improved over the frames"),
        PC_PAPER_SURFACE_OPTIONS(&paper),
        PC_TEXT("resume", &resume, "FILE", "carry on from a saved state"),
        PC_TEXT("save", &save, "FILE", "save the state after the last frame"),
        PC_TEXT("poses-out", &poses_path, "FILE", "write the refined poses here"),
        PC_TEXT("cameras-out", &cameras_path, "FILE",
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
    if (direct.reshapes && (resume || save || method == PC_METHOD_PAPER)) {
        pc_fail_usage(&err, "--reshape takes no state, and only the default method");
        return pc_report(command.name, &err);
    }
    if (method == PC_METHOD_PAPER && !poses_in) {
        pc_fail_usage(&err,
                      "--method paper needs --poses, from pc-pose --method paper --model overlap");
        return pc_report(command.name, &err);
    }

    struct pc_skin skin = {0};
    struct job job = {.state = {.name = "perfcap-surface", .version = 1}};
    if (pc_read_skin(&skin_paths, &skin, &err) &&
        pc_sightings_open(&job.seen, &paths, frames, &err)) {
        pc_skeleton_copy(&job.body, &skin.body);
        job.pose = PC_NEW(float, job.body.freedom_count);
        pc_surface_tracker_init(&job.surface, &skin);
        job.surface.method = method == PC_METHOD_PAPER
                                 ? pc_paper_surface_method(&job.surface.skin, &job.seen.rig, &paper)
                                 : pc_direct_method(&job.surface.skin, &job.seen.rig, direct, &err);
    }
    struct pc_writer *meshes = NULL, *poses = NULL;
    if (job.surface.method) {
        pc_surface_tracker_list_state(&job.surface, &job.state);
        if (poses_in)
            job.poses = pc_pose_stream_open(poses_in, &job.body, frames, &err);
        else
            run_pose_stage_here(&job);
        if (!pc_failed(&err) &&
            (!resume || pc_load_state(resume, &job.state, &job.surface.frame, &err)))
            meshes = pc_writer_open(output, &err);
    }
    if (meshes && (!poses_path || (poses = pc_writer_open_text(poses_path, &err))))
        track(&job, frames, direct.reshapes ? NULL : meshes, poses, &err);
    if (direct.reshapes && !pc_failed(&err))
        write_reshaped(&job.surface, frames.first, meshes, &err);
    if (cameras_path && !pc_failed(&err))
        write_cameras(&job, method != PC_METHOD_PAPER, &paths, cameras_path, &err);
    if (save && !pc_failed(&err))
        pc_save_state(save, &job.state, job.surface.frame, &err);

    pc_writer_finish(poses, &err);
    pc_writer_finish(meshes, &err);
    free_job(&job);
    pc_skin_free(&skin);
    return pc_report(command.name, &err);
}
