/* Finds the cause of a failure in what make and the tools print, and words it for the user: tools
 * know files by their places in work/, and the user by their places in the take. */
#pragma once

#include "driver/result.h"

enum { PC_LINE_SIZE = 2048 };

/* Starts zeroed. */
struct pc_complaint {
    char cause[PC_LINE_SIZE], target[PC_LINE_SIZE];
    bool settled; /* make has noticed the failure: later lines are from other jobs */
};

void pc_complaint_hear(struct pc_complaint *complaint, const char *line);

/* Gives false. */
bool pc_complaint_report(const struct pc_complaint *complaint, const struct pc_result *result,
                         const struct pc_plan *plan, struct pc_error *err);

/* True if the line is a tool's warning. `text` then starts with "warning: ". */
bool pc_reword_warning(const char *line, const struct pc_result *result, const struct pc_plan *plan,
                       char text[PC_LINE_SIZE]);
