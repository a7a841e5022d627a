/* pc-patch: keep each vertex of a template on its own spot of a surface, through the videos. */
#include "methods/patch/tracker.h"
#include "tracking/run.h"

int main(int argc, char **argv)
{
    struct pc_patch_params params = pc_patch_defaults(PC_METHOD_DEFAULT, PC_PRESET_PLAIN);
    struct pc_source_paths paths = {0};
    struct pc_source source = {.defers_conversion = true};
    const char *template = NULL, *scans = NULL, *output = "-";
    struct pc_schedule schedule = PC_DEFAULT_SCHEDULE;
    const struct pc_option options[] = {
        PC_PICTURE_OPTIONS(&paths),
        PC_TEXT("masks", &paths.masks, "PATH", "a stream of masks: only the subject is matched",
                PC_FOR_DEFAULT),
        PC_WATCH_OPTIONS(&paths.watches),
        PC_REQUIRED("template", &template, "FILE", "the surface at the first frame"),
        PC_TEXT("scans", &scans, "PATH", "meshes or points with normals; frames may be missing"),
        PC_SCHEDULE_OPTIONS(&schedule, "meshes: where the template is in the first frame tracked"),
        PC_INT("found-by", &params.found_by, -1, PC_MAX_FRAME,
               "fail if the subject is lost in this frame; -1 only warns", PC_FOR_DEFAULT),
        PC_FLAG("warn", &params.warns, "name the frames that the pictures do not bear out",
                PC_FOR_DEFAULT),
        PC_RATE_OPTION(&source),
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
        PC_NUMBER("limit", &params.limit, 0, 1e4,
                  "of a patch's move in 1/25 s (paper: in a frame), in spacings"),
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
    if (params.method == PC_METHOD_PAPER)
        pc_warn_of_unused(argc, argv, &command, "stiffness", "--method paper");

    struct pc_mesh mesh = {0};
    struct pc_tracker *tracker = NULL;
    source.backwards = schedule.backwards;
    if (pc_source_open(&source, &paths, schedule.frames, &err) &&
        pc_load_mesh(template, &mesh, &err) &&
        (tracker = pc_patch_tracker_new(&mesh, template, &source.cameras, params, &err)) &&
        (!scans || pc_source_add_scans(&source, scans, &err)))
        pc_run_tracker(command.name, tracker, &source, &schedule,
                       (struct pc_sink_paths){.meshes = output}, &err);
    pc_tracker_free(tracker);
    pc_source_close(&source);
    pc_mesh_free(&mesh);
    return pc_report(command.name, &err);
}
