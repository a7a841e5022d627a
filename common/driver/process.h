/* Running make and the tools, and reading what they print. */
#pragma once

#include <stdio.h>
#include <sys/types.h>

#include "base/progress.h"

enum { PC_LINE_SIZE = 4096 };

struct pc_process {
    pid_t id;
    FILE *output; /* its stdout and stderr */
};

/* The folder of the running program, which the caller frees. */
char *pc_program_folder(struct pc_error *err);

/* Puts that folder first on PATH, and drops what steers a make that perfcap is called from. */
bool pc_prepare_environment(struct pc_error *err);

/* Starts it in `folder`. It is told to stop if perfcap dies. */
bool pc_process_start(struct pc_process *process, const char *folder, const char *const *arguments,
                      struct pc_error *err);

/* The next line, or its start if it is long. Marks of progress go to `progress`, if there is one.
 */
bool pc_process_read(struct pc_process *process, char line[PC_LINE_SIZE],
                     struct pc_progress *progress);

/* Waits for its end. True if it succeeded. */
bool pc_process_finish(struct pc_process *process);
