/* What make says of a recipe, or a tool of its options: lines of a key and its fields. */
#pragma once

#include "base/text.h"
#include "io/file/folder.h"

enum { PC_STATEMENT_FIELDS = 4 };

struct pc_statement {
    char *key;                               /* owns the line */
    const char *fields[PC_STATEMENT_FIELDS]; /* empty where the line has none */
};

/* Starts zeroed. */
struct pc_description {
    int count;
    struct pc_statement *items;
};

/* Runs a program and adds its lines, whose fields have tabs between. If it fails, so does this,
 * with the last line that has none. */
bool pc_description_read(struct pc_description *description, const char *const *arguments,
                         struct pc_error *err);
void pc_description_append(struct pc_description *description, const struct pc_description *more);
void pc_description_free(struct pc_description *description);

/* The first statement with that key and, unless that is NULL, first field. NULL if there is none.
 */
const struct pc_statement *pc_described(const struct pc_description *description, const char *key,
                                        const char *name);

/* Likewise, the next after `statement`. */
const struct pc_statement *pc_described_next(const struct pc_description *description,
                                             const struct pc_statement *statement);

/* A field of the first statement with that key; empty if there is none. */
const char *pc_described_field(const struct pc_description *description, const char *key,
                               int field);

/* Of a list with one space between each two. The caller frees the listing. */
struct pc_listing pc_list_words(const char *list);

/* True if the text means nothing special to make or a shell. */
bool pc_is_plain_word(const char *text);
