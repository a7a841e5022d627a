/* pc-pose: follow a body through the videos. */
#include "io/skeleton/skeleton_file.h"
#include "methods/pose/default.h"
#include "methods/pose/overlap.h"
#include "methods/pose/paper.h"
#include "methods/pose/tracker.h"
#include "tracking/run.h"

enum { VISIBILITY, OVERLAP };

int main(int argc, char **argv)
{
    struct pc_source_paths paths = {0};
    struct pc_source source = {0};
    const char *body_path = NULL, *output = "-";
    struct pc_schedule schedule = PC_DEFAULT_SCHEDULE;
    bool is_rough = false;
    int method = PC_METHOD_DEFAULT, model = VISIBILITY;
    struct pc_paper_pose_params paper = PC_PAPER_POSE_DEFAULTS;
    const struct pc_option options[] = {
        PC_SOURCE_OPTIONS(&paths),
        PC_WATCH_OPTIONS(&paths.watches),
        PC_OFFSETS_OPTION(&paths),
        PC_KEYPOINTS_OPTION(&paths),
        PC_REQUIRED("body", &body_path, "FILE", "the actors at the first frame, from pc-girth"),
        PC_SCHEDULE_OPTIONS(&schedule, "poses: where the actors are in the first frame tracked"),
        PC_RATE_OPTION(&source),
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
    const char *user = method != PC_METHOD_PAPER ? "the default method"
                       : model == OVERLAP        ? "--model overlap"
                                                 : "--model visibility";
    if (method != PC_METHOD_PAPER || model == OVERLAP)
        pc_warn_of_unused(argc, argv, &command,
                          "smoothness first-sample last-sample rays hold-visibility", user);
    if (model != OVERLAP)
        pc_warn_of_unused(argc, argv, &command, "normalised", user);
    if (model == OVERLAP && !pc_option_is_given(argc, argv, "tolerance"))
        paper.tolerance = PC_OVERLAP_TOLERANCE;

    struct pc_skeleton body = {0};
    source.backwards = schedule.backwards;
    source.defers_conversion = method != PC_METHOD_PAPER;
    if (pc_read_skeleton(body_path, &body, &err) &&
        pc_source_open(&source, &paths, schedule.frames, &err)) {
        const struct pc_cameras *cameras = &source.cameras;
        struct pc_pose_method *solver =
            method != PC_METHOD_PAPER
                ? pc_default_pose_method(&body, cameras, is_rough ? PC_POSE_ROUGH : PC_POSE_FINE,
                                         paths.keypoints != NULL)
            : model == OVERLAP ? pc_overlap_pose_method(&body, cameras, &paper)
                               : pc_paper_pose_method(&body, cameras, &paper);
        struct pc_tracker *tracker = &pc_pose_tracker_new(&body, solver)->base;
        pc_run_tracker(command.name, tracker, &source, &schedule,
                       (struct pc_sink_paths){.poses = output}, &err);
        pc_tracker_free(tracker);
    }
    pc_source_close(&source);
    pc_skeleton_free(&body);
    return pc_report(command.name, &err);
}
