/* The cells of one line of a table, and numbers as spreadsheets write them. */
#pragma once

#include <stdbool.h>

/* Cuts up a line at `separator`, or for 0 at white space. A cell may stand in double quotes, and a
 * comment may follow the last. Counts all the cells, and keeps up to `capacity`. A line of empty
 * cells has none. */
int pc_split_cells(char *line, char separator, char **cells, int capacity);

/* True if the text has a comma between digits that can be no thousands separator, and no point. */
bool pc_shows_decimal_commas(const char *text);

/* Rewrites a Unicode minus or a decimal comma as C has them, in place. Other text stays as it is.
 */
void pc_normalise_number(char *cell, bool has_decimal_comma);

/* A whole number from 0 up. NumPy and spreadsheets write 935 as 9.35e+02 or 935.0. */
bool pc_parse_index(const char *cell, int *index);

/* Gives a name underscores for its white space, in place. */
void pc_join_words(char *name);
