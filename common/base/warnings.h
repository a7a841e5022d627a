/* Warnings that the library collects, for the tool to print. */
#pragma once

#include "base/error.h"

/* Starts zeroed. */
struct pc_warnings {
    int count;
    char **lines;
};

/* Adds a sentence, unless it is there already. Accepts NULL, for a caller who does not care. */
PC_PRINTF(2) void pc_warnings_add(struct pc_warnings *warnings, const char *format, ...);

/* Prints each on stderr and records it for the report, unless the tool has failed, and empties the
 * list. */
void pc_warnings_report(struct pc_warnings *warnings, const char *tool, const struct pc_error *err);

/* The same for a `file` that the tool makes on its way, as a later chunk. NULL is the target. */
void pc_warnings_report_on(struct pc_warnings *warnings, const char *tool, const char *file,
                           const struct pc_error *err);
void pc_warnings_free(struct pc_warnings *warnings);

/* Replaces control characters, so that a user's text cannot break the line or drive a terminal. */
void pc_sanitise_text(char *text);
