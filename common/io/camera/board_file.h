/* board.txt: what a calibration board is. See pc-board(1). */
#pragma once

#include "base/error.h"
#include "camera/board.h"

bool pc_read_board(const char *path, struct pc_board *board, struct pc_error *err);
