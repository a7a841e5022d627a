/* The library reports and the tool exits: a failing function fills a pc_error and returns false. */
#pragma once

#include <stdbool.h>

#define PC_PRINTF(format_index) __attribute__((format(printf, format_index, (format_index) + 1)))

enum pc_status { PC_OK, PC_FAILED, PC_BAD_USAGE };

struct pc_error {
    enum pc_status status; /* also the exit status */
    char message[1024];
};

static inline bool pc_failed(const struct pc_error *err)
{
    return err->status != PC_OK;
}

/* Record a failure, unless there is one already: the first is the cause. Both give false, as
 * macros so that the compiler and the analyser can see it. */
#define pc_fail(err, ...) (pc_set_error(err, PC_FAILED, __VA_ARGS__), pc_false())
#define pc_fail_usage(err, ...) (pc_set_error(err, PC_BAD_USAGE, __VA_ARGS__), pc_false())

/* Puts "WHERE: " before the message of a failure, and gives false. */
#define pc_fail_at(err, ...) (pc_prefix_error(err, __VA_ARGS__), pc_false())

PC_PRINTF(3) void pc_set_error(struct pc_error *err, enum pc_status, const char *format, ...);
PC_PRINTF(2) void pc_prefix_error(struct pc_error *err, const char *format, ...);

static inline bool pc_false(void)
{
    return false;
}

/* Takes over another thread's failure, if it has one. True if err is still clear. */
bool pc_merge_error(struct pc_error *err, const struct pc_error *other);

/* Prints any failure as one line on stderr, and returns the exit status. */
int pc_report(const char *tool, const struct pc_error *err);

/* Prints a warning about a file, in the form that perfcap passes on to its user. */
void pc_warn(const char *tool, const char *path, const char *message);
