/* The lines of a text file, in whatever encoding and with whatever line ends it was saved. */
#pragma once

#include "io/file/reader.h"

struct pc_text_file {
    char *name; /* for messages */
    int line_number;
    char *text, *rest;
    struct pc_reader *reader; /* of a stream, whose text holds only the latest lines */
};

/* Reads the whole file, from UTF-8, UTF-16 or Windows-1252. Close it even on failure. */
bool pc_text_open(struct pc_text_file *file, const char *path, struct pc_error *err);

/* The same, but lines are read only as they are asked for, so that a pipe can be followed. UTF-16,
 * which no tool writes, is still read whole. The end may hide a `reader->failure`. */
bool pc_text_open_stream(struct pc_text_file *file, const char *path, struct pc_error *err);
void pc_text_close(struct pc_text_file *file);

/* Appends a stream's next line to `rest`, which moves. False if there is no more. */
bool pc_text_read_ahead(struct pc_text_file *file);

/* The next line, trimmed, that is neither blank nor a # comment; NULL at the end. The caller may
 * cut it up. That of a stream is valid until the next call. */
char *pc_text_line(struct pc_text_file *file);

/* Puts the file's name and the current line before the message of a failure. Gives false. */
static inline bool pc_text_fail_here(const struct pc_text_file *file, struct pc_error *err)
{
    return pc_fail_at(err, "%s: line %d", file->name, file->line_number);
}
