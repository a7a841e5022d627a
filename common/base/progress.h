/* Frames done, rate and time left, on a terminal. In a log it says nothing. */
#pragma once

#include <stdbool.h>

#include "base/text.h"

struct pc_progress {
    const char *label;
    int done, total; /* total is 0 if unknown */
    double started, shown;
    bool on_terminal;
};

struct pc_progress pc_progress_start(const char *label, struct pc_span frames);
void pc_progress_step(struct pc_progress *progress); /* one more frame is done */
void pc_progress_finish(struct pc_progress *progress);
