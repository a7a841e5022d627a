/* pc-markers: put virtual markers on a skeleton's motion, for biomechanics. */
#include "apps/export/markers.h"

static void export(struct pc_postures *postures, const char *output, const char *opensim,
                   struct pc_warnings *warnings, struct pc_error *err)
{
    if (opensim)
        pc_export_opensim(postures, opensim, warnings, err);
    else if (pc_make_folder_for(output, err))
        pc_export_markers(postures, postures->count,
                          pc_ends_with(output, ".c3d") ? &pc_c3d_format : &pc_trc_format, output,
                          warnings, err);
}

int main(int argc, char **argv)
{
    struct pc_posture_params params = PC_POSTURE_DEFAULTS;
    const char *output = NULL, *opensim = NULL;
    const struct pc_option options[] = {
        PC_REQUIRED("poses", &params.poses, "PATH", "a skeleton's poses, as pc-motion writes them"),
        PC_REQUIRED("body", &params.body, "FILE", "the body that they belong to"),
        PC_POSTURE_OPTIONS(&params),
        PC_FRAMES("frames", &params.frames, "only these frames"),
        PC_PLAYBACK_OPTIONS(&params.playback),
        PC_TEXT("output", &output, "FILE", "a .c3d or .trc, for every actor's markers"),
        PC_TEXT("opensim", &opensim, "FOLDER",
                "or else a folder, for the first actor's and OpenSim's set-up files"),
        PC_END,
    };
    struct pc_command command = {.name = "pc-markers",
                                 .summary = "write virtual markers as C3D or TRC, or for OpenSim",
                                 .options = options};
    struct pc_error err = {0};
    if (!pc_parse_options(argc, argv, &command, &err))
        return pc_report(command.name, &err);
    if (!output == !opensim)
        pc_fail_usage(&err, "give either --output or --opensim");
    else if (output && !pc_ends_with(output, ".c3d") && !pc_ends_with(output, ".trc"))
        pc_fail_usage(&err, "%s: writes .c3d or .trc", output);

    struct pc_warnings warnings = {0};
    struct pc_postures postures = {0};
    if (!pc_failed(&err) && pc_postures_open(&postures, params, &err))
        export(&postures, output, opensim, &warnings, &err);
    pc_postures_close(&postures);
    pc_warnings_report(&warnings, command.name, &err);
    return pc_report(command.name, &err);
}
