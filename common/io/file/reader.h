/* Buffered reading from a file or, for "-", standard input. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "base/error.h"

struct pc_reader {
    char *name; /* for messages */
    int descriptor;
    int failure; /* errno of a read that failed */
    uint8_t *buffer;
    size_t at, end, capacity;
    char *line;
};

struct pc_reader *pc_reader_open(const char *path, struct pc_error *err);
void pc_reader_close(struct pc_reader *reader); /* accepts NULL */

/* Reads a pipe to its end, so that its writer is not killed for want of a reader. Accepts NULL. */
void pc_reader_drain(struct pc_reader *reader);

/* Waits until `count` bytes are buffered. Memory grows only as they arrive. */
bool pc_reader_fill(struct pc_reader *reader, size_t count);

/* The next `count` bytes, valid until the next call; NULL if the data ends first. */
static inline const uint8_t *pc_reader_peek(struct pc_reader *reader, size_t count)
{
    bool there = reader->end - reader->at >= count || pc_reader_fill(reader, count);
    return there ? reader->buffer + reader->at : NULL;
}

static inline const uint8_t *pc_reader_take(struct pc_reader *reader, size_t count)
{
    const uint8_t *bytes = pc_reader_peek(reader, count);
    reader->at += bytes ? count : 0;
    return bytes;
}

/* The next line without its ending, valid until the next call; NULL at the end of the data. A line
 * of more than a megabyte comes in parts. */
char *pc_reader_line(struct pc_reader *reader);

/* Skips white space. True if nothing follows, and no read failed. */
bool pc_reader_at_end(struct pc_reader *reader);

/* Reports that the data ended, or could not be read, in the middle of `what`. Gives false. */
bool pc_reader_cut_short(const struct pc_reader *reader, const char *what, struct pc_error *err);
