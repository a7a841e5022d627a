/* The lines of a text file that a person wrote. Every such file is read through here. */
#pragma once

#include "base/error.h"

struct pc_text_file {
    char *name; /* for messages */
    int line_number;
    char *text, *rest;
};

/* Reads the whole file, from UTF-8, UTF-16 or Windows-1252. Close it even on failure. */
bool pc_text_open(struct pc_text_file *file, const char *path, struct pc_error *err);
void pc_text_close(struct pc_text_file *file);

/* The next line, trimmed, that is neither blank nor a # comment; NULL at the end. The caller may
 * cut it up. */
char *pc_text_line(struct pc_text_file *file);

/* Puts the file's name and the current line before the message of a failure. Gives false. */
static inline bool pc_text_fail_here(const struct pc_text_file *file, struct pc_error *err)
{
    return pc_fail_at(err, "%s: line %d", file->name, file->line_number);
}
