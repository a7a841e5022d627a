/* pc-calibrate: find lenses and poses from a board's corners. */
#include "base/memory.h"
#include "base/options.h"
#include "io/camera/board_file.h"
#include "io/camera/calibration.h"
#include "io/camera/corners_file.h"
#include "io/camera/errors_file.h"
#include "io/camera/guess.h"
#include "methods/calibrate/calibrate.h"

int main(int argc, char **argv)
{
    double focal_spreads[PC_MAX_CAMERAS];
    struct pc_calibrate_params params = {.focal_spreads = focal_spreads};
    const char *cameras_path = NULL, *board_path = NULL, *corners = "-", *only = NULL;
    const char *output = "-", *errors_path = NULL;
    const struct pc_option options[] = {
        PC_REQUIRED("cameras", &cameras_path, "FILE", "a guess at the lenses, as from pc-lenses"),
        PC_REQUIRED("board", &board_path, "FILE", "a board.txt"),
        PC_TEXT("corners", &corners, "FILE", "the table from pc-corners"),
        PC_ONLY(&only),
        PC_CHOICE("lens", &params.lens, "auto|ordinary|fisheye", "the model of the lenses"),
        PC_FLAG("lenses-only", &params.lenses_only, "leave every camera at the origin"),
        PC_OUTPUT(&output, "a calibration.txt"),
        PC_TEXT("errors", &errors_path, "FILE", "write how well each camera is calibrated"),
        PC_END,
    };
    struct pc_command command = {.name = "pc-calibrate",
                                 .summary = "find lenses and poses from a board's corners",
                                 .options = options};
    struct pc_error err = {0};
    if (!pc_parse_options(argc, argv, &command, &err))
        return pc_report(command.name, &err);

    struct pc_board board;
    struct pc_cameras guess = {0};
    struct pc_exact_cameras cameras = {0};
    struct pc_board_views views = {0};
    struct pc_warnings warnings = {0};
    if (pc_read_board(board_path, &board, &err) &&
        pc_read_calibration(cameras_path, only, &guess, &err))
        pc_read_focal_spreads(cameras_path, &guess, focal_spreads, &err);
    cameras.items = PC_NEW(struct pc_exact_camera, guess.count);
    for (; cameras.count < guess.count; cameras.count++)
        cameras.items[cameras.count] = pc_exact_of(&guess.items[cameras.count]);
    struct pc_camera_errors *errors = PC_NEW(struct pc_camera_errors, cameras.count);
    if (!pc_failed(&err) && pc_read_corners(corners, &board, &cameras, &views, &err))
        pc_calibrate(&board, &views, &params, &cameras, errors, &warnings, &err);
    struct pc_writer *out = pc_writer_open_text(output, &err);
    if (out)
        pc_write_exact_calibration(out, &cameras);
    if (out && errors_path)
        pc_write_camera_errors(errors_path, errors, cameras.count, &err);

    pc_writer_finish(out, &err);
    pc_warnings_report(&warnings, command.name, &err);
    pc_board_views_free(&views);
    pc_cameras_free(&guess);
    PC_FREE(cameras.items, errors);
    return pc_report(command.name, &err);
}
