/* Finding the cameras and the board in a folder that is not laid out as a take. perfcap-capture(7)
 * gives the rules. */
#pragma once

#include "base/warnings.h"
#include "io/file/folder.h"

/* For each camera, a name that a calibration can hold, and its video or its folder of pictures. */
struct pc_named_footage {
    struct pc_listing names, paths;
};

/* Starts zeroed. */
struct pc_survey {
    char *root;                      /* the folder that has the cameras */
    struct pc_named_footage cameras; /* none if the folder has images/, or nothing */
    char *board;                     /* board.txt, or NULL */

    /* What stands in for board/, if the folder lacks that: a whole folder, or else its entries. */
    char *board_folder;
    struct pc_named_footage board_footage;
};

/* The warnings name the videos that are passed over. Free the survey even on failure. */
bool pc_survey_folder(const char *folder, struct pc_survey *survey, struct pc_warnings *warnings,
                      struct pc_error *err);
void pc_survey_free(struct pc_survey *survey);
