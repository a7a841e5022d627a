/* A board on a page, at its true size. */
#pragma once

#include "camera/board.h"
#include "image/image.h"
#include "io/file/writer.h"

#define PC_PAPER_NAMES "fit|a4|a3|a2|a1|a0|letter|tabloid"

struct pc_board_page {
    struct pc_board board;
    int paper; /* its place among the names */
    bool is_mirrored, is_inverted;
    double width, height; /* in millimetres, from pc_lay_out_board */
};

/* Puts the board in the middle of the paper, which is turned to suit it. False if it does not fit.
 */
bool pc_lay_out_board(struct pc_board_page *page, struct pc_error *err);

void pc_write_board_pdf(struct pc_writer *writer, const struct pc_board_page *page);
void pc_write_board_svg(struct pc_writer *writer, const struct pc_board_page *page);

/* A grey picture with so many pixels to a square. It has no caption. */
bool pc_draw_board(const struct pc_board_page *page, int square_pixels, struct pc_image *picture,
                   struct pc_error *err);
