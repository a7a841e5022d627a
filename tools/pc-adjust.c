/* pc-adjust: refine a calibration and its delays on the actors and the floor. */
#include "base/memory.h"
#include "base/options.h"
#include "io/camera/calibration.h"
#include "io/camera/errors_file.h"
#include "io/camera/paths_file.h"
#include "methods/adjust/adjust.h"

int main(int argc, char **argv)
{
    struct pc_adjust_params params = {.keypoints = "-", .frames = PC_ALL_FRAMES};
    const char *given = NULL, *only = NULL, *paths = NULL, *output = "-", *offsets = NULL,
               *errors_path = NULL;
    const struct pc_option options[] = {
        PC_REQUIRED("take", &params.take, "FOLDER", "the take"),
        PC_TEXT("cameras", &given, "FILE", "the calibration, in place of the take's"),
        PC_PATHS_OPTION(&paths),
        PC_ONLY(&only),
        PC_TEXT("keypoints", &params.keypoints, "PATH", "the actors' keypoints, from pc-people"),
        PC_FRAMES("frames", &params.frames, "only these frames"),
        PC_FLAG(
            "rough", &params.is_rough,
            "the calibration is pc-locate's: it may be degrees off, and its lenses are guesses"),
        PC_FLAG("quick", &params.is_quick, "read no picture unless the keypoints show a fault"),
        PC_TEXT("offsets-out", &offsets, "FILE", "write the delays here, as an offsets.txt"),
        PC_TEXT("errors", &errors_path, "FILE", "write each camera's errors here"),
        PC_OUTPUT(&output, "the refined calibration"),
        PC_END,
    };
    struct pc_command command = {
        .name = "pc-adjust",
        .summary = "refine a calibration and its delays on the actors and the floor",
        .options = options};
    struct pc_error err = {0};
    if (!pc_parse_options(argc, argv, &command, &err))
        return pc_report(command.name, &err);

    char *path = pc_calibration_path(params.take, given);
    struct pc_cameras cameras = {0};
    struct pc_exact_cameras calibration = {0};
    struct pc_clock clock = {0};
    struct pc_camera_errors errors[PC_MAX_CAMERAS];
    struct pc_warnings warnings = {0};
    if (pc_read_calibration(path, only, &cameras, &err) &&
        pc_read_paths(params.take, paths, params.frames, &cameras, &err) &&
        pc_read_exact_calibration(path, &calibration, &err) &&
        pc_read_clock(params.take, &cameras, &clock, &err) &&
        pc_adjust_cameras(&params, &cameras, &calibration, &clock, errors, &warnings, &err) &&
        (!offsets || pc_save_clock(offsets, params.take, &clock, &err)) &&
        (!errors_path || pc_write_camera_errors(errors_path, errors, cameras.count, &err))) {
        struct pc_writer *out = pc_writer_open_text(output, &err);
        if (out)
            pc_write_exact_calibration(out, &calibration);
        pc_writer_finish(out, &err);
    }

    pc_warnings_report(&warnings, command.name, &err);
    pc_clock_free(&clock);
    pc_cameras_free(&cameras);
    PC_FREE(path, calibration.items);
    return pc_report(command.name, &err);
}
