/* The library reports and the tool exits: a failing function fills a pc_error and returns false.
 *
 * Streams of records and writers check the error first, so that a tool need not test each step.
 * Once it is set, opening one gives NULL, and reading the next record or writing a mesh gives
 * false, even from that NULL. */
#pragma once

#include <stdbool.h>

#define PC_PRINTF(format_index) __attribute__((format(printf, format_index, (format_index) + 1)))

enum pc_status { PC_OK, PC_FAILED, PC_BAD_USAGE };

/* The failures that a caller acts on. No code reads a message to find out what happened. */
enum pc_error_kind {
    PC_ERROR_OTHER,
    PC_ERROR_WRITE,          /* the fault is the disk's or the folder's, and not the data's */
    PC_ERROR_TRUNCATED,      /* a file ends in the middle of a record */
    PC_ERROR_DAMAGED_VIDEO,  /* a video cannot be decoded at `frame` */
    PC_ERROR_LOST_FORWARDS,  /* a tracker has lost its subject from `frame` on */
    PC_ERROR_LOST_BACKWARDS, /* or from `frame` back */
    PC_ERROR_NO_SOUND,       /* footage has no sound track */
    PC_ERROR_CAMERA_MOVED,   /* a camera that was taken to be fixed has moved by `frame` */
    PC_ERROR_CAMERA_FAULT,   /* a camera seems to show something else than it should at `frame` */
};

struct pc_error {
    enum pc_status status; /* also the exit status */
    enum pc_error_kind kind;
    int frame; /* for the kinds that name one */
    char message[1024];
};

static inline bool pc_failed(const struct pc_error *err)
{
    return err->status != PC_OK;
}

/* Record a failure, unless there is one already: the first is the cause. All give false, as
 * macros so that the compiler and the analyser can see it. */
#define pc_fail(err, ...) (pc_set_error(err, PC_FAILED, __VA_ARGS__), pc_false())
#define pc_fail_usage(err, ...) (pc_set_error(err, PC_BAD_USAGE, __VA_ARGS__), pc_false())
#define pc_fail_as(err, kind, ...) (pc_classify_error(err, kind, 0), pc_fail(err, __VA_ARGS__))

/* `frame` is the first that is lost by a tracker that goes by `step`. Gives false. */
bool pc_fail_lost(struct pc_error *err, int frame, int step, const char *reason);

/* Puts "WHERE: " before the message of a failure, and gives false. */
#define pc_fail_at(err, ...) (pc_prefix_error(err, __VA_ARGS__), pc_false())

PC_PRINTF(3) void pc_set_error(struct pc_error *err, enum pc_status, const char *format, ...);
PC_PRINTF(2) void pc_prefix_error(struct pc_error *err, const char *format, ...);

/* Sets the kind of the failure that is about to be recorded, if that will be the first. */
void pc_classify_error(struct pc_error *err, enum pc_error_kind kind, int frame);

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
