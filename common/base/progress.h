/* Frames done, rate and time left, on a terminal. In a log it says nothing.
 *
 * A recipe shows one line for all its tools. It sets PC_PROGRESS_VARIABLE to the number of steps
 * that it expects of a tool, which then puts that many marks on stderr as it works. */
#pragma once

#include <stdbool.h>

#include "base/text.h"

#define PC_PROGRESS_VARIABLE "PERFCAP_STEPS"
enum { PC_PROGRESS_MARK = '\006' }; /* pc_report lets no control character through */

struct pc_progress {
    const char *label;
    int total;      /* frames, or 0 if unknown */
    int step_count; /* steps that make up those frames: by default, one each */
    int done;       /* steps */
    int marks_owed; /* to a recipe */
    double started, shown;
    bool on_terminal;
};

struct pc_progress pc_progress_start(const char *label, struct pc_span frames);
void pc_progress_step(struct pc_progress *progress); /* one more step is done */
void pc_progress_finish(struct pc_progress *progress);
