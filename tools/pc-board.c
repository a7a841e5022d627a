/* pc-board: write a calibration board to print. */
#include "apps/board/print.h"
#include "base/options.h"
#include "io/camera/board_file.h"
#include "io/video/picture_sink.h"

int main(int argc, char **argv)
{
    struct pc_board_page page = {0};
    const char *input = "-", *output = "-";
    int pixels = 240;
    const struct pc_option options[] = {
        PC_INPUT(&input, "a board.txt"),
        PC_CHOICE("paper", &page.paper, PC_PAPER_NAMES, "fit makes the page as large as is needed"),
        PC_FLAG("mirror", &page.is_mirrored, "for the board's back"),
        PC_FLAG("invert", &page.is_inverted, "white for black"),
        PC_INT("pixels", &pixels, 4, 4096, "to a square, in a picture"),
        PC_OUTPUT(&output, "a PDF; or by its name an .svg, .png or .pgm"),
        PC_END,
    };
    struct pc_command command = {.name = "pc-board",
                                 .summary = "write a calibration board to print at its true size",
                                 .options = options};
    struct pc_error err = {0};
    if (!pc_parse_options(argc, argv, &command, &err) || !pc_read_board(input, &page.board, &err) ||
        !pc_lay_out_board(&page, &err))
        return pc_report(command.name, &err);

    if (pc_has_extension(output, "png pgm")) {
        struct pc_image picture = {.frame = -1};
        if (pc_draw_board(&page, pixels, &picture, &err))
            pc_save_picture(output, &picture, &err);
        pc_image_free(&picture);
    } else {
        struct pc_writer *out = pc_writer_open(output, &err);
        if (out)
            (pc_ends_with(output, ".svg") ? pc_write_board_svg : pc_write_board_pdf)(out, &page);
        pc_writer_finish(out, &err);
    }
    return pc_report(command.name, &err);
}
