/* Reading numbers and names out of text. */
#pragma once

#include "base/error.h"
#include "base/limits.h"

/* Frames first to last, both included. */
struct pc_span {
    int first, last;
};

#define PC_ALL_FRAMES ((struct pc_span){0, PC_MAX_FRAME})

#define PC_NO_FRAMES ((struct pc_span){PC_MAX_FRAME, 0})

static inline bool pc_span_holds(struct pc_span span, int frame)
{
    return frame >= span.first && frame <= span.last;
}

/* The shortest span that holds both. */
static inline struct pc_span pc_span_around(struct pc_span a, struct pc_span b)
{
    return (struct pc_span){a.first < b.first ? a.first : b.first,
                            a.last > b.last ? a.last : b.last};
}

/* True if the span runs to wherever the data ends. */
static inline bool pc_span_is_open(struct pc_span span)
{
    return span.last == PC_MAX_FRAME;
}

/* Each wants the whole of `text`, and a finite value. A span is "12", "10-59" or "10-". */
bool pc_parse_int(const char *text, int *value);
bool pc_parse_double(const char *text, double *value);
bool pc_parse_span(const char *text, struct pc_span *span);

/* The message quotes the first word that is no number. */
bool pc_parse_doubles(char *const *words, int count, double *values, struct pc_error *err);

/* Cuts `line` at white space. Returns the number of words, of which it keeps up to `capacity`. */
int pc_split_words(char *line, char **words, int capacity);

/* Copies a joint's name, of which there is room for PC_NAME_SIZE bytes. One that a spreadsheet
 * would run as a formula gets an underscore before it. */
bool pc_copy_name(char *name, const char *text, struct pc_error *err);

/* For a list of words with one separator between each two. */
bool pc_list_holds(const char *list, char separator, const char *word);

/* Ignores case. */
bool pc_ends_with(const char *text, const char *ending);

/* The Levenshtein distance, ignoring case. */
int pc_edit_distance(const char *a, const char *b);
