/* pc-patch: keep each vertex of a template on its own spot of a surface, through the videos. */
#include "base/progress.h"
#include "io/mesh/ply.h"
#include "methods/patch/tracker.h"
#include "tracking/sink.h"
#include "tracking/source.h"

static struct pc_patch_tracker *start(const char *template, const struct pc_cameras *cameras,
                                      const struct pc_schedule *schedule,
                                      struct pc_patch_params params, struct pc_error *err)
{
    struct pc_mesh mesh = {0}, moved = {0};
    struct pc_patch_tracker *tracker = NULL;
    if (pc_load_mesh(template, &mesh, err) &&
        !(tracker = pc_patch_tracker_new(&mesh, cameras, params, err)))
        pc_fail_at(err, "%s", template);
    if (tracker && schedule->backwards)
        pc_patch_tracker_reverse(tracker);
    if (tracker && schedule->resume && pc_patch_tracker_load(tracker, schedule->resume, err) &&
        schedule->start &&
        pc_load_moved_template(schedule->start, pc_schedule_first(schedule), &mesh, &moved, err))
        pc_patch_tracker_restart(tracker, &moved);
    pc_mesh_free(&mesh);
    pc_mesh_free(&moved);
    return tracker;
}

/* `origin` is the file that the tracker started from. */
static void track(struct pc_patch_tracker *tracker, const char *origin, struct pc_source *source,
                  struct pc_mesh_stream *scans, struct pc_sink *out, struct pc_error *err)
{
    struct pc_progress progress = pc_progress_start("pc-patch", out->schedule->frames);
    while (pc_source_read(source, err)) {
        int frame = source->pictures.frame;
        const struct pc_mesh *scan = scans ? pc_find_mesh_at(scans, frame, err) : NULL;
        if (pc_failed(err))
            break;
        const struct pc_mesh *mesh = pc_track_patches(tracker, &source->pictures, scan, err);
        if (!(mesh ? pc_write_mesh(out->meshes, mesh, err)
                   : pc_fail_at(err, "%s: frame %d", origin, frame)) ||
            !pc_sink_pass(out, frame, err))
            break;
        pc_progress_step(&progress);
    }
    pc_progress_finish(&progress);
}

int main(int argc, char **argv)
{
    struct pc_patch_params params = pc_patch_defaults(PC_METHOD_DEFAULT, PC_PRESET_PLAIN);
    struct pc_source_paths paths = {0};
    const char *template = NULL, *scans_path = NULL, *output = "-";
    struct pc_schedule schedule = PC_DEFAULT_SCHEDULE;
    const struct pc_option options[] = {
        PC_PICTURE_OPTIONS(&paths),
        PC_REQUIRED("template", &template, "FILE", "the surface at the first frame"),
        PC_TEXT("scans", &scans_path, "PATH",
                "meshes or points with normals; frames may be missing"),
        PC_SCHEDULE_OPTIONS(&schedule, "meshes: where the template is in the first frame tracked"),
        PC_CHUNK_OPTION(&schedule),
        PC_METHOD(&params.method),
        PC_CHOICE("preset", &params.preset, "pattern|markers|plain",
                  "the paper's defaults for this kind of surface"),
        PC_CHOICE("search", &params.search, "cooperative|descent",
                  "the paper's search, or its baseline"),
        PC_FLAG("anchors", &params.anchors,
                "match the first and similar frames too, against drift"),
        PC_NUMBER("stiffness", &params.stiffness, 1e-3, 1e3,
                  "multiplies the elasticity of the last, finest steps"),
        PC_LENGTH("spacing", &params.spacing, "between a patch's rings; 0 goes by the cameras"),
        PC_INT("rings", &params.rings, 2, 32, "of a patch, counting its centre"),
        PC_NUMBER("scan-weight", &params.scan_weight, 0, 100,
                  "of a patch's distance from the scan"),
        PC_NUMBER("scan-reach", &params.scan_reach, 0.01, 1e4,
                  "in spacings: a scan farther off is an outlier"),
        PC_INT("iterations", &params.iterations, 1, 100, "of propagation and random sampling"),
        PC_NUMBER("widest", &params.widest, 0.01, 1e4, "range of random sampling, in spacings"),
        PC_NUMBER("finest", &params.finest, 0.01, 1e4, "range of random sampling, in spacings"),
        PC_NUMBER("limit", &params.limit, 0, 1e4, "of a patch's move in one frame, in spacings"),
        PC_NUMBER("smoothness", &params.smoothness, 1e-3, 1e3, "weight of the Laplacian"),
        PC_NUMBER("stretch-share", &params.stretch_share, 0.1, 1,
                  "of the Laplacian, against its square"),
        PC_NUMBER("threshold", &params.threshold, 0, 2, "the error at which a match counts half"),
        PC_NUMBER("ramp", &params.ramp, 1e-3, 2, "how much more error makes it count nothing"),
        PC_OUTPUT(&output, "the template in each frame"),
        PC_END,
    };
    struct pc_command command = {.name = "pc-patch",
                                 .summary =
                                     "keep each vertex of a template on its own spot of a surface",
                                 .options = options};
    struct pc_error err = {0};
    if (!pc_parse_options(argc, argv, &command, &err) || !pc_check_schedule(&schedule, &err))
        return pc_report(command.name, &err);
    params = pc_patch_defaults((enum pc_method)params.method, (enum pc_preset)params.preset);
    pc_parse_options(argc, argv, &command, &err);
    if (params.method == PC_METHOD_PAPER
            ? params.anchors
            : params.search == PC_SEARCH_DESCENT || params.preset != PC_PRESET_PLAIN) {
        pc_fail_usage(&err,
                      "--preset and --search belong to --method paper, and --anchors does not");
        return pc_report(command.name, &err);
    }

    struct pc_source source = {.backwards = schedule.backwards};
    struct pc_patch_tracker *tracker =
        pc_source_open(&source, &paths, schedule.frames, &err)
            ? start(template, &source.cameras, &schedule, params, &err)
            : NULL;
    struct pc_mesh_stream *scans = scans_path && !pc_failed(&err)
                                       ? pc_schedule_meshes(&schedule, scans_path, true, &err)
                                       : NULL;
    struct pc_sink out = {&schedule, .mesh_path = output,
                          .state = tracker ? pc_patch_tracker_state(tracker) : NULL};
    if (pc_sink_open(&out, &err))
        track(tracker, schedule.resume ? schedule.resume : template, &source, scans, &out, &err);
    pc_sink_close(&out, source.frame, &err);
    pc_mesh_stream_close(scans);
    pc_patch_tracker_free(tracker);
    pc_source_close(&source);
    return pc_report(command.name, &err);
}
