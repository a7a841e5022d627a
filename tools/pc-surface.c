/* pc-surface: fit a rigged template's surface, and its skeleton, to the videos. */
#include "apps/outdoor/tracker.h"
#include "io/mesh/ply.h"
#include "io/skeleton/skin_file.h"
#include "methods/surface/direct.h"
#include "methods/surface/paper.h"
#include "tracking/run.h"

static void write_reshaped(const struct pc_surface_tracker *surface, int frame, const char *path,
                           struct pc_error *err)
{
    struct pc_mesh mesh = {0};
    pc_mesh_copy(&mesh, surface->base.template);
    pc_direct_template(surface->method, surface->skin_vertex, &mesh);
    mesh.has_normals = false;
    mesh.frame = frame;
    struct pc_writer *out = pc_writer_open(path, err);
    if (out)
        pc_write_mesh(out, &mesh, err);
    pc_writer_finish(out, err);
    pc_mesh_free(&mesh);
}

int main(int argc, char **argv)
{
    struct pc_source_paths paths = {0};
    struct pc_skin_paths skin_paths = {0};
    struct pc_source source = {0};
    struct pc_sink_paths outputs = {0};
    const char *poses = NULL, *output = "-";
    struct pc_schedule schedule = PC_DEFAULT_SCHEDULE;
    int method = PC_METHOD_DEFAULT;
    bool stops = true;
    struct pc_direct_params direct = PC_DIRECT_DEFAULTS;
    struct pc_paper_surface_params paper = PC_PAPER_SURFACE_DEFAULTS;
    const struct pc_option options[] = {
        PC_SOURCE_OPTIONS(&paths),
        PC_WATCH_OPTIONS(&paths.watches),
        PC_OFFSETS_OPTION(&paths),
        PC_KEYPOINTS_OPTION(&paths),
        PC_SKIN_OPTIONS(&skin_paths),
        PC_SCHEDULE_OPTIONS(&schedule, "poses: where the actors are in the first frame tracked"),
        PC_TEXT("start-mesh", &schedule.start_mesh, "PATH",
                "with --start, meshes: where the template is"),
        PC_TEXT("poses", &poses, "PATH", "refine these, in place of tracking the pose as well"),
        PC_RATE_OPTION(&source),
        PC_METHOD(&method),
        PC_NUMBER("stiffness", &direct.stiffness, 1e-3, 1e3, "of the surface, times the usual"),
        PC_FLAG("guessed", &direct.is_guess, "the template is only roughly the actor's shape"),
        PC_FLAG("shaped", &direct.is_shaped,
                "the template is the actor's usual shape, from pc-shape"),
        PC_FLAG("reshape", &direct.reshapes, "write only the template, improved over the frames"),
        PC_FLAG("stop-when-lost", &stops, "fail once the track has long been lost"),
        PC_PAPER_SURFACE_OPTIONS(&paper),
        PC_TEXT("poses-out", &outputs.poses, "FILE", "write the refined poses here"),
        PC_TEXT("cameras-out", &outputs.cameras, "FILE",
                "write the calibration here, with its principal points refined"),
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
    if (method == PC_METHOD_PAPER && !poses)
        pc_fail_usage(&err,
                      "--method paper needs --poses, from pc-pose --method paper --model overlap");
    if (pc_failed(&err) || !pc_check_schedule(&schedule, &err))
        return pc_report(command.name, &err);

    if (method == PC_METHOD_PAPER)
        pc_warn_of_unused(argc, argv, &command, "stiffness guessed shaped", "--method paper");
    else
        pc_warn_of_unused(argc, argv, &command,
                          "surface-weight border-weight skin-weight smooth-weight first-sigma "
                          "last-sigma rounds iterations tolerance",
                          "the default method");

    struct pc_skin skin = {0};
    struct pc_tracker *tracker = NULL;
    source.backwards = schedule.backwards;
    source.defers_conversion = method != PC_METHOD_PAPER;
    outputs.meshes = direct.reshapes ? NULL : output;
    if (pc_read_skin(&skin_paths, &skin, &err) &&
        pc_source_open(&source, &paths, schedule.frames, &err) &&
        (!poses || pc_source_add_poses(&source, poses, &skin.body, &err))) {
        struct pc_surface_tracker *surface = pc_surface_tracker_new(&skin);
        surface->carries_on = !stops;
        struct pc_surface_method *solver =
            method == PC_METHOD_PAPER
                ? pc_paper_surface_method(&surface->skin, &source.cameras, &paper)
                : pc_direct_method(&surface->skin, &source.cameras, direct, &err);
        if (solver)
            pc_surface_tracker_use(surface, solver);
        tracker = solver && !poses
                      ? pc_outdoor_tracker_new(surface, &source.cameras, paths.keypoints != NULL)
                      : &surface->base;
        if (solver && pc_run_tracker(command.name, tracker, &source, &schedule, outputs, &err) &&
            direct.reshapes)
            write_reshaped(surface, pc_schedule_first(&schedule), output, &err);
    }
    pc_tracker_free(tracker);
    pc_source_close(&source);
    pc_skin_free(&skin);
    return pc_report(command.name, &err);
}
