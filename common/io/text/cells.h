/* The cells of one line of a table, and numbers as spreadsheets spell them. */
#pragma once

#include <stdbool.h>

/* Cuts up a line at `separator`, or for 0 at white space. A cell may stand in double quotes, and a
 * comment may follow the last. Counts all the cells, and keeps up to `capacity`. A line of empty
 * cells has none. */
int pc_split_cells(char *line, char separator, char **cells, int capacity);

/* True if the text has a comma between digits that can be no mark of thousands, and no point. */
bool pc_shows_decimal_commas(const char *text);

/* Spells a number as C does, in place. Text that is none stays as it is. */
void pc_normalise_number(char *cell, bool has_decimal_comma);

/* Gives a name underscores for its white space, in place. */
void pc_join_words(char *name);
