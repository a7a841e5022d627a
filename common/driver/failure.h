/* The failure report: the one message for a make that failed. Tools know files by their places in
 * work/, and the user by their places in the take, so paths are reworded. */
#pragma once

#include "driver/process.h"
#include "driver/result.h"

/* Starts zeroed. */
struct pc_failure {
    char target[PC_LINE_SIZE]; /* the first that make gave up on */
    char cause[PC_LINE_SIZE];  /* as it was printed, for a command that recorded no error */
    bool is_settled;           /* make has noticed it: later lines are from other jobs */
};

void pc_failure_note_line(struct pc_failure *failure, const char *line);

/* Gives false. */
bool pc_failure_report(const struct pc_failure *failure, const struct pc_result *result,
                       const struct pc_plan *plan, struct pc_error *err);

/* True if the line is a tool's warning. `text` is then what it warns of. */
bool pc_reword_warning(const char *line, const struct pc_result *result, const struct pc_plan *plan,
                       char text[PC_LINE_SIZE]);
