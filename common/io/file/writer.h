/* Writing to a file or, for "-", standard output. A file is written atomically: first
 * as NAME.part, and renamed at the end. */
#pragma once

#include <stdio.h>

#include "base/error.h"
#include "io/file/folder.h"

struct pc_writer {
    FILE *file;
    char *name;      /* the path, or "standard output" */
    char *temporary; /* NULL for standard output, a device or a pipe */
    char *buffer;    /* of a temporary file */
    int failure;     /* errno of the first write that failed */
    size_t unsent;   /* bytes since writeback was last started */

    FILE *destination; /* while records are reversed; `file` then holds them */
    int record_count;
    long *record_ends;
};

/* The first refuses a terminal; the second is for text. */
struct pc_writer *pc_writer_open(const char *path, struct pc_error *err);
struct pc_writer *pc_writer_open_text(const char *path, struct pc_error *err);

/* A failure is remembered, for pc_writer_flush and pc_writer_finish to report. */
void pc_write(struct pc_writer *writer, const void *bytes, size_t count);
PC_PRINTF(2) void pc_print(struct pc_writer *writer, const char *format, ...);

/* Ends a record, so that the next tool in a pipe can start on it. `frame` is for the message. */
bool pc_writer_flush(struct pc_writer *writer, int frame, struct pc_error *err);

/* From here on, records are held back, to come out last first when the writer is finished. */
void pc_writer_reverse(struct pc_writer *writer);

/* For many small files that make one result: syncing each would take longer than writing it. As
 * pc_writer_finish, but the file joins a list, which starts zeroed, and is safe from a power cut
 * only after pc_sync_files, which also frees the list. */
bool pc_writer_finish_unsynced(struct pc_writer *writer, struct pc_listing *files,
                               struct pc_error *err);
bool pc_sync_files(struct pc_listing *files, struct pc_error *err);

/* A nameless file for the caller to close: on the writer's disk if it can be, since /tmp may be
 * small. NULL on failure, with errno. */
FILE *pc_scratch_file(const struct pc_writer *writer);

/* Writes all that a scratch file holds. A failure of that file's counts as the writer's. */
void pc_write_scratch(struct pc_writer *writer, FILE *scratch);

/* Keeps the file if err is clear, else removes it, and frees the writer. Accepts NULL. */
bool pc_writer_finish(struct pc_writer *writer, struct pc_error *err);
