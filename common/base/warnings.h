/* What the library has to tell a user without failing. The tool prints them. */
#pragma once

#include "base/error.h"

/* Starts zeroed. */
struct pc_warnings {
    int count;
    char **lines;
};

/* Adds a sentence, unless it is there already. Accepts NULL, for a caller who does not care. */
PC_PRINTF(2) void pc_warnings_add(struct pc_warnings *warnings, const char *format, ...);

/* Prints each as a warning on stderr, unless a failure is all that matters, and empties the list.
 */
void pc_warnings_report(struct pc_warnings *warnings, const char *tool, const struct pc_error *err);
void pc_warnings_free(struct pc_warnings *warnings);

/* Makes text safe to show: a user's words must neither break the line nor steer a terminal. */
void pc_sanitise_text(char *text);
