/* pc-pose: follow a body through the videos. */
#include "base/progress.h"
#include "io/skeleton/pose_stream.h"
#include "io/skeleton/skeleton_file.h"
#include "methods/pose/default.h"
#include "methods/pose/overlap.h"
#include "methods/pose/paper.h"
#include "methods/pose/tracker.h"
#include "tracking/sink.h"
#include "tracking/source.h"

enum { VISIBILITY, OVERLAP };

static bool take_up(struct pc_pose_tracker *tracker, const struct pc_schedule *schedule,
                    struct pc_error *err)
{
    int first = pc_schedule_first(schedule);
    float *pose = PC_NEW(float, tracker->body->dof_count);
    tracker->step = pc_schedule_step(schedule);
    if (schedule->resume &&
        pc_load_checkpoint(schedule->resume, &tracker->state, &tracker->frame, err) &&
        schedule->start && pc_load_pose(schedule->start, first, tracker->body, pose, err))
        pc_pose_tracker_restart(tracker, first, pose);
    free(pose);
    return !pc_failed(err);
}

static void track(struct pc_pose_tracker *tracker, struct pc_source *source, struct pc_sink *out,
                  struct pc_error *err)
{
    struct pc_progress progress = pc_progress_start("pc-pose", out->schedule->frames);
    while (pc_source_read(source, err) &&
           pc_track_pose(tracker, &source->pictures, source->masks, err) &&
           pc_write_pose(out->poses, tracker->body, tracker->frame, tracker->kinematics.bones,
                         tracker->confidences, err) &&
           pc_sink_pass(out, tracker->frame, err))
        pc_progress_step(&progress);
    pc_progress_finish(&progress);
}

int main(int argc, char **argv)
{
    struct pc_source_paths paths = {0};
    const char *body_path = NULL, *output = "-";
    struct pc_schedule schedule = PC_DEFAULT_SCHEDULE;
    bool is_rough = false;
    int method = PC_METHOD_DEFAULT, model = VISIBILITY;
    struct pc_paper_pose_params paper = PC_PAPER_POSE_DEFAULTS;
    const struct pc_option options[] = {
        PC_SOURCE_OPTIONS(&paths),
        PC_REQUIRED("body", &body_path, "FILE", "the actors at the first frame, from pc-girth"),
        PC_SCHEDULE_OPTIONS(&schedule, "poses: where the actors are in the first frame tracked"),
        PC_CHUNK_OPTION(&schedule),
        PC_METHOD(&method),
        PC_FLAG("rough", &is_rough, "leave out the finest steps, for a first pass", PC_FOR_DEFAULT),
        PC_CHOICE("model", &model, "visibility|overlap", "how Gaussians meet the pictures",
                  PC_FOR_PAPER),
        PC_NUMBER("smoothness", &paper.smoothness, 1e-6, 0.99,
                  "visibility: m, the share of light that passes a sphere's middle"),
        PC_INT("first-sample", &paper.samples.first, -PC_FARTHEST_SAMPLE, 0,
               "visibility: sum visibility from this many sigmas past a Gaussian's middle"),
        PC_INT("last-sample", &paper.samples.last, 0, PC_FARTHEST_SAMPLE,
               "visibility: up to this many"),
        PC_CHOICE("rays", &paper.rays, "pixels|cells", "visibility: cells are those of a quadtree"),
        PC_INT("rays-across", &paper.rays_per_size, 8, 10000,
               "average pixels until about this many span the body", PC_FOR_PAPER),
        PC_FLAG("hold-visibility", &paper.hold_visibility,
                "visibility: fix what is seen of each Gaussian before each iteration"),
        PC_FLAG("normalised", &paper.normalised,
                "overlap: two equal Gaussians overlap by 1, and no others as much"),
        PC_INT("iterations", &paper.iterations, 0, 1e6, "in each frame, at most", PC_FOR_PAPER),
        PC_NUMBER("tolerance", &paper.tolerance, 1e-3, 10,
                  "colours match up to this distance in HSV; for overlap, 0.14", PC_FOR_PAPER),
        PC_NUMBER("acceleration", &paper.acceleration_weight, 0, 1e3, "that prior's weight",
                  PC_FOR_PAPER),
        PC_OUTPUT(&output, "poses"),
        PC_END,
    };
    struct pc_command command = {
        .name = "pc-pose", .summary = "follow a body through the videos", .options = options};
    struct pc_error err = {0};
    if (!pc_parse_options(argc, argv, &command, &err) ||
        !pc_check_method(argc, argv, options, (enum pc_method)method, &err) ||
        !pc_check_schedule(&schedule, &err))
        return pc_report(command.name, &err);
    if (model == OVERLAP && !pc_option_is_given(argc, argv, "tolerance"))
        paper.tolerance = PC_OVERLAP_TOLERANCE;

    struct pc_skeleton body = {0};
    struct pc_source source = {.backwards = schedule.backwards};
    struct pc_pose_tracker tracker = {0};
    struct pc_sink out = {&schedule, .pose_path = output, .state = &tracker.state};
    if (pc_read_skeleton(body_path, &body, &err) &&
        pc_source_open(&source, &paths, schedule.frames, &err)) {
        pc_pose_tracker_init(&tracker, &body,
                             method != PC_METHOD_PAPER
                                 ? pc_default_pose_method(&body, &source.cameras,
                                                          is_rough ? PC_POSE_ROUGH : PC_POSE_FINE)
                             : model == OVERLAP
                                 ? pc_overlap_pose_method(&body, &source.cameras, &paper)
                                 : pc_paper_pose_method(&body, &source.cameras, &paper));
        if (take_up(&tracker, &schedule, &err) && pc_sink_open(&out, &err))
            track(&tracker, &source, &out, &err);
    }
    pc_sink_close(&out, tracker.frame, &err);
    pc_pose_tracker_free(&tracker);
    pc_source_close(&source);
    pc_skeleton_free(&body);
    return pc_report(command.name, &err);
}
