/* Seeks a board in all of a take's footage of it. */
#pragma once

#include "base/warnings.h"
#include "camera/board.h"
#include "camera/cameras.h"

struct pc_board_search {
    const char *take;
    const struct pc_board *board;
    const struct pc_cameras *cameras;
    int stride; /* frames from one sample to the next; 0 to suit the footage */
    struct pc_warnings *warnings;
};

/* Fails if no camera sees it. Free the views even then. */
bool pc_search_for_board(const struct pc_board_search *search, struct pc_board_views *views,
                         struct pc_error *err);
