/* The table of a board's corners in each camera's pictures. See pc-corners(1). */
#pragma once

#include "camera/board.h"
#include "camera/exact.h"
#include "io/file/writer.h"

/* Passes over the rows of cameras that are not listed. The views come sorted; free them even on
 * failure. */
bool pc_read_corners(const char *path, const struct pc_board *board,
                     const struct pc_exact_cameras *cameras, struct pc_board_views *views,
                     struct pc_error *err);
void pc_write_corners(struct pc_writer *writer, const struct pc_cameras *cameras,
                      const struct pc_board_views *views);
