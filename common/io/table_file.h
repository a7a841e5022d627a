/* The rows of a small table that a person typed or a spreadsheet saved.
 *
 * White space parts the cells, or commas or semicolons do if the first line has them and few words.
 * A cell may stand in double quotes, and a comment may follow a row. A header names the columns in
 * any order, among others; without one they are as the reader lists them. */
#pragma once

#include "io/text_file.h"

enum { PC_TABLE_MOST_COLUMNS = 32 };

struct pc_table_file {
    struct pc_text_file file;
    const char *const *names;          /* of the wanted columns */
    int wanted_count, column_count;    /* the latter is 0 before the first line */
    int places[PC_TABLE_MOST_COLUMNS]; /* of the wanted among all */
    char separator;                    /* 0 for white space */
};

/* Close `table->file`, even on failure. */
bool pc_table_open(struct pc_table_file *table, const char *path, const char *const *names,
                   int wanted_count, struct pc_error *err);

/* Gives the next row's wanted cells. False at the end, or after any error. */
bool pc_table_row(struct pc_table_file *table, char **cells, struct pc_error *err);
