/* Writing the text form of a USD layer. */
#pragma once

#include "base/limits.h"
#include "io/file/writer.h"

/* Starts zeroed, but for the writer. */
struct pc_usda {
    struct pc_writer *out;
    int depth;        /* of the open braces */
    bool is_sampling; /* the innermost hold time samples, which a comma follows */
};

/* Each indents. A format that ends in '{' opens a block, and one that starts with '}' closes it.
 * The first leaves the line open, for one of the values below to end. */
PC_PRINTF(2) void pc_usda_start(struct pc_usda *usda, const char *format, ...);
PC_PRINTF(2) void pc_usda_line(struct pc_usda *usda, const char *format, ...);

/* Opens the block of an attribute's samples, given its type and name. Each starts "FRAME: ". */
void pc_usda_open_samples(struct pc_usda *usda, const char *attribute);

/* An array of `count` tuples of up to 4 numbers, rounded to at most 9 decimals, in the fewest
 * characters. With a `width` of 1 the numbers are bare. */
void pc_usda_floats(struct pc_usda *usda, const void *floats, int count, int width, int decimals);
void pc_usda_tuple(struct pc_usda *usda, const void *floats, int width, int decimals);
void pc_usda_indices(struct pc_usda *usda, const int *values, int count);

/* Any text as a quoted string, which the caller frees. What is not UTF-8 becomes U+FFFD. */
char *pc_usda_quoted(const char *text);

/* Fails on a path that USD cannot hold: one that is not UTF-8, or has a control character. */
bool pc_usda_asset(struct pc_usda *usda, const char *path, struct pc_error *err);

/* With room for an underscore before a name, and a number after it. */
typedef char pc_usda_name[PC_NAME_SIZE + 16];

/* Turns names into distinct ASCII identifiers, which every version of USD reads. One that is an
 * identifier already stays, unless an earlier one is the same. */
void pc_usda_make_identifiers(pc_usda_name *names, int count);
