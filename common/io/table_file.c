#include "io/table_file.h"

#include <stdio.h>
#include <strings.h>

#include "base/memory.h"
#include "base/text.h"

static const char SPACES[] = " \t";

bool pc_table_open(struct pc_table_file *table, const char *path, const char *const *names,
                   int wanted_count, struct pc_error *err)
{
    *table = (struct pc_table_file){.names = names, .wanted_count = wanted_count};
    return pc_text_open(&table->file, path, err);
}

static void cut_comment(char *line)
{
    for (char *mark = line; (mark = strchr(mark + 1, '#'));)
        if (strchr(SPACES, mark[-1])) {
            *mark = '\0';
            return;
        }
}

/* A decimal comma is no separator: a row that has one also has a cell for each column without. */
static char separator_of(const char *line, int wanted_count)
{
    int semicolons = 0, commas = 0, bare_gaps = 0;
    for (const char *at = line + 1; *at; at++) {
        semicolons += *at == ';';
        commas += *at == ',';
        bare_gaps +=
            strchr(SPACES, *at) && !strchr(" \t,", at[-1]) && at[strspn(at, SPACES)] != ',';
    }
    if (semicolons >= (bare_gaps ? wanted_count - 1 : 1))
        return ';';
    return commas >= (bare_gaps ? wanted_count - 1 : 1) && bare_gaps < wanted_count - 1 ? ','
                                                                                        : '\0';
}

static char *bare(char *cell)
{
    cell += strspn(cell, SPACES);
    size_t length = strlen(cell);
    while (length && strchr(SPACES, cell[length - 1]))
        length--;
    bool is_quoted = length >= 2 && cell[0] == '"' && cell[length - 1] == '"';
    cell[length - is_quoted] = '\0';
    return cell + is_quoted;
}

/* Spells a number as C does. A spreadsheet parts cells by semicolons where the comma is decimal. */
static void respell_number(char *cell, char separator)
{
    static const char minus[] = "\u2212";
    if (strncmp(cell, minus, strlen(minus)) == 0) {
        const char *digits = cell + strlen(minus);
        cell[0] = '-';
        memmove(cell + 1, digits, strlen(digits) + 1);
    }
    char *comma = strchr(cell, ',');
    if (separator == ';' && comma && comma == strrchr(cell, ',') && !strchr(cell, '.'))
        *comma = '.';
}

/* A coordinate's column has a name of one letter. */
static bool is_label(const struct pc_table_file *table, int wanted)
{
    return strlen(table->names[wanted]) > 1;
}

/* Counts all the cells, and keeps those that fit. A row of empty cells has none. */
static int split(char *line, char separator, char **cells)
{
    const char own[] = {separator, '\0'};
    int count = 0;
    bool is_empty = true;
    for (char *cell; (cell = strsep(&line, separator ? own : SPACES));) {
        if (!separator && !*cell)
            continue;
        cell = bare(cell);
        is_empty &= !*cell;
        if (count < PC_TABLE_MOST_COLUMNS)
            cells[count] = cell;
        count++;
    }
    return is_empty ? 0 : count;
}

/* True if the cells are a header, whose order then holds. */
static bool adopt_header(struct pc_table_file *table, char *const *cells, int count)
{
    int places[PC_TABLE_MOST_COLUMNS], named = 0;
    if (count > PC_TABLE_MOST_COLUMNS)
        return false;
    for (int wanted = 0; wanted < table->wanted_count; wanted++) {
        int place = 0;
        while (place < count && strcasecmp(cells[place], table->names[wanted]) != 0)
            place++;
        /* A label goes by many names, so its place will do, unless a number stands there. */
        double number;
        if (place == count && !(is_label(table, wanted) && wanted < count &&
                                !pc_parse_double(cells[wanted], &number)))
            return false;
        named += place < count;
        places[wanted] = place < count ? place : wanted;
        for (int earlier = 0; earlier < wanted; earlier++)
            if (places[earlier] == places[wanted])
                return false;
    }
    if (!named)
        return false;
    PC_COPY(table->places, places, table->wanted_count);
    table->column_count = count;
    return true;
}

static bool fail_count(const struct pc_table_file *table, int count, struct pc_error *err)
{
    char names[128] = "";
    for (int i = 0; i < table->wanted_count; i++)
        snprintf(names + strlen(names), sizeof names - strlen(names), "%s%s", i ? " " : "",
                 table->names[i]);
    pc_fail(err, "wants '%s' in %d columns, but found %d", names, table->column_count, count);
    return pc_text_fail_here(&table->file, err);
}

bool pc_table_row(struct pc_table_file *table, char **cells, struct pc_error *err)
{
    for (char *line; !pc_failed(err) && (line = pc_text_line(&table->file));) {
        cut_comment(line);
        if (!table->column_count) {
            if (strncmp(line, "sep=", strlen("sep=")) == 0) /* a note for Excel */
                continue;
            table->separator = separator_of(line, table->wanted_count);
            table->column_count = table->wanted_count;
            for (int i = 0; i < table->wanted_count; i++)
                table->places[i] = i;
        }
        char *all[PC_TABLE_MOST_COLUMNS];
        int count = split(line, table->separator, all);
        if (!count || adopt_header(table, all, count))
            continue;
        if (count != table->column_count)
            return fail_count(table, count, err);
        for (int i = 0; i < table->wanted_count; i++) {
            cells[i] = all[table->places[i]];
            if (!is_label(table, i))
                respell_number(cells[i], table->separator);
        }
        if (*cells[0] && !strpbrk(cells[0], SPACES))
            return true;
        pc_fail(err, "'%s' is no %s: it must be one word", cells[0], table->names[0]);
        return pc_text_fail_here(&table->file, err);
    }
    return false;
}
