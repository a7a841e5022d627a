/* The one reader of tables, whether a tool wrote them, a person typed them or a spreadsheet saved
 * them. perfcap-take(5) lists the forms. A header names the columns in any order, among others, may
 * follow a title, and may recur, so that cat joins tables. Without one, the columns are in the
 * order that the caller lists. */
#pragma once

#include "io/text/cells.h"
#include "io/text/text_file.h"
#include "io/text/units.h"

enum { PC_TABLE_MAX_COLUMNS = 48 };

struct pc_column {
    const char *name;
    enum {
        PC_COLUMN_NUMBER = 1,   /* else it is a name, and gets underscores for its spaces */
        PC_COLUMN_ANY_NAME = 2, /* a header may call it what it likes, if it keeps its place */
        PC_COLUMN_OPTIONAL = 4, /* only a header brings it, so it comes last */
        PC_COLUMN_TRAILING = 8, /* a row or the header may end before it, so it comes last */

        /* Numbers with a unit. A heading that names another is obeyed for lengths, and else
           refused. */
        PC_COLUMN_METRES = PC_COLUMN_NUMBER | PC_QUANTITY_LENGTH << 4,
        PC_COLUMN_RADIANS = PC_COLUMN_NUMBER | PC_QUANTITY_ANGLE << 4,
        PC_COLUMN_PIXELS = PC_COLUMN_NUMBER | PC_QUANTITY_PLACE << 4,
        PC_COLUMN_FRAMES = PC_COLUMN_NUMBER | PC_QUANTITY_TIME << 4,
    } traits;
};

enum pc_table_flags {
    PC_TABLE_NEEDS_HEADER = 1,
    PC_TABLE_STREAMED = 2, /* a row is given as soon as its line has come, and none is kept */
};

struct pc_table {
    struct pc_text_file file;
    const struct pc_column *columns;  /* the wanted ones */
    int wanted_count, required_count; /* of those */
    int column_count;                 /* in the file */
    int places[PC_TABLE_MAX_COLUMNS]; /* of the wanted among all; -1 if absent */
    char separator;                   /* 0 for white space */
    bool has_header, has_decimal_commas;
    bool may_group_thousands; /* by points, since its commas are decimal ones */

    const struct pc_unit *units[PC_TABLE_MAX_COLUMNS]; /* that the header names for the wanted */
    const struct pc_unit *title_unit;                  /* that a line above names, if not ours */
    int unit_place;                                    /* of a column "unit"; -1 if absent */
    char converted[PC_TABLE_MAX_COLUMNS][32]; /* the row's cells that were in other units */
};

/* Close `table->file`, even on failure. */
bool pc_table_open(struct pc_table *table, const char *path, const struct pc_column *columns,
                   int wanted_count, enum pc_table_flags flags, struct pc_error *err);

/* Gives the next row's wanted cells, "" for an absent one; they are valid until the next call.
 * False at the end, after any error, or for a zeroed table. */
bool pc_table_row(struct pc_table *table, char **cells, struct pc_error *err);
