/* The rows of a small table that a person typed or a spreadsheet saved. perfcap-take(5) lists the
 * forms. A header names the columns in any order, among others, and may follow a title; without one
 * they are as the reader lists them. */
#pragma once

#include "io/text/text_file.h"

enum { PC_TABLE_MAX_COLUMNS = 48 };

struct pc_column {
    const char *name;
    enum {
        PC_COLUMN_NUMBER = 1,   /* else it is a name, and gets underscores for its spaces */
        PC_COLUMN_ANY_NAME = 2, /* a header may call it what it likes, if it keeps its place */
        PC_COLUMN_OPTIONAL = 4, /* only a header brings it, so it comes last */
    } traits;
};

struct pc_table {
    struct pc_text_file file;
    const struct pc_column *columns;  /* the wanted ones */
    int wanted_count, required_count; /* of those */
    int column_count;                 /* in the file */
    int places[PC_TABLE_MAX_COLUMNS]; /* of the wanted among all; -1 if absent */
    char separator;                   /* 0 for white space */
    bool has_header, has_decimal_commas;
};

/* Close `table->file`, even on failure. */
bool pc_table_open(struct pc_table *table, const char *path, const struct pc_column *columns,
                   int wanted_count, struct pc_error *err);

/* Gives the next row's wanted cells, "" for an absent one. False at the end, or after any error. */
bool pc_table_row(struct pc_table *table, char **cells, struct pc_error *err);
