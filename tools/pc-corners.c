/* pc-corners: find a calibration board's corners in a take's footage. */
#include "apps/board/search.h"
#include "base/memory.h"
#include "base/options.h"
#include "io/camera/board_file.h"
#include "io/camera/calibration.h"
#include "io/camera/corners_file.h"

int main(int argc, char **argv)
{
    struct pc_board board;
    struct pc_cameras cameras = {0};
    struct pc_warnings warnings = {0};
    struct pc_board_search search = {.board = &board, .cameras = &cameras, .warnings = &warnings};
    const char *cameras_path = NULL, *board_path = NULL, *only = NULL, *output = "-";
    const struct pc_option options[] = {
        PC_REQUIRED("take", &search.take, "FOLDER", "the take"),
        PC_TEXT("cameras", &cameras_path, "FILE", "their names and sizes, as from pc-lenses"),
        PC_TEXT("board", &board_path, "FILE", "the board, in place of the take's board.txt"),
        PC_ONLY(&only),
        PC_INT("stride", &search.stride, 0, PC_MAX_FRAME,
               "look at two frames in every so many; 0 suits the footage"),
        PC_OUTPUT(&output, "the table of corners"),
        PC_END,
    };
    struct pc_command command = {.name = "pc-corners",
                                 .summary =
                                     "find a calibration board's corners in a take's footage",
                                 .options = options};
    struct pc_error err = {0};
    if (!pc_parse_options(argc, argv, &command, &err))
        return pc_report(command.name, &err);

    struct pc_board_views views = {0};
    char *own_board = pc_format("%s/board.txt", search.take);
    if (pc_read_board(board_path ? board_path : own_board, &board, &err) &&
        pc_read_take_calibration(search.take, cameras_path, only, &cameras, &err))
        pc_search_for_board(&search, &views, &err);
    struct pc_writer *out = pc_writer_open_text(output, &err);
    if (out)
        pc_write_corners(out, &cameras, &views);

    pc_writer_finish(out, &err);
    pc_warnings_report(&warnings, command.name, &err);
    pc_board_views_free(&views);
    pc_cameras_free(&cameras);
    free(own_board);
    return pc_report(command.name, &err);
}
