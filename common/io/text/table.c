#include "io/text/table.h"

#include <ctype.h>
#include <fnmatch.h>
#include <limits.h>
#include <stdio.h>
#include <strings.h>

#include "base/memory.h"
#include "base/text.h"

enum { MAX_TITLE_LINES = 20, NAMES_SIZE = 256 };

/* In the order that they are tried. Tabs may also be mere white space, which comes last. */
static const char SEPARATORS[] = {';', ',', '\t', '\0'};

static bool is_number(char *cell)
{
    double number;
    pc_normalise_number(cell, true);
    return pc_parse_double(cell, &number);
}

static int split(char *line, char separator, char **cells)
{
    return pc_split_cells(line, separator, cells, PC_TABLE_MAX_COLUMNS);
}

static enum pc_quantity quantity_of(const struct pc_column *column)
{
    return (enum pc_quantity)(column->traits >> 4);
}

static bool is_own_unit(const struct pc_column *column, const struct pc_unit *unit)
{
    return unit->quantity == quantity_of(column) && unit->factor == 1;
}

/* A number's heading may have its unit after it, as "x (m)" or "x_mm". A bare one comes first. */
static int find_heading(char *const *cells, int count, const struct pc_column *column)
{
    size_t length = strlen(column->name);
    for (int place = 0; place < count; place++)
        if (strcasecmp(cells[place], column->name) == 0)
            return place;
    for (int place = 0; place < count && column->traits & PC_COLUMN_NUMBER; place++)
        if (strncasecmp(cells[place], column->name, length) == 0 &&
            !islower((unsigned char)cells[place][length]) && pc_parse_unit(cells[place] + length))
            return place;
    return -1;
}

/* Of several, one that is not the column's own. */
static const struct pc_unit *heading_unit(const struct pc_column *column, const char *heading)
{
    const struct pc_unit *found = NULL;
    size_t length = strlen(column->name);
    if (strncasecmp(heading, column->name, length) == 0 && !isalpha((unsigned char)heading[length]))
        heading += length;
    for (const struct pc_unit *unit; (unit = pc_next_unit(&heading, false));)
        found = found && !is_own_unit(column, found) ? found : unit;
    return column->traits & PC_COLUMN_NUMBER ? found : NULL;
}

/* White space parts "x (mm)" into two cells. Gives the number of headings, and for each what names
 * its unit. */
static int gather_headings(char *const *cells, int count, char **headings, char **unit_texts)
{
    int kept = 0;
    for (int i = 0; i < count; i++)
        if (kept && *cells[i] && strchr("([", *cells[i]) && pc_parse_unit(cells[i])) {
            unit_texts[kept - 1] = cells[i];
        } else {
            headings[kept] = unit_texts[kept] = cells[i];
            kept++;
        }
    return kept;
}

/* A length without a unit has that of another, as in "x y z (mm)". */
static void adopt_units(struct pc_table *table, char *const *texts, int count)
{
    const struct pc_unit *length = NULL;
    for (int i = 0; i < table->wanted_count; i++) {
        int place = table->places[i];
        table->units[i] =
            place >= 0 && place < count ? heading_unit(&table->columns[i], texts[place]) : NULL;
        if (table->units[i] && quantity_of(&table->columns[i]) == PC_QUANTITY_LENGTH)
            length = table->units[i];
    }
    for (int i = 0; i < table->wanted_count; i++)
        if (!table->units[i] && quantity_of(&table->columns[i]) == PC_QUANTITY_LENGTH)
            table->units[i] = length;
    table->unit_place = -1;
    for (int place = 0; place < count; place++)
        if (strcasecmp(texts[place], "unit") == 0 || strcasecmp(texts[place], "units") == 0)
            table->unit_place = place;
}

/* True if the cells are a header, whose order then holds. */
static bool adopt_header(struct pc_table *table, char *const *words, int word_count)
{
    char *cells[PC_TABLE_MAX_COLUMNS], *unit_texts[PC_TABLE_MAX_COLUMNS];
    if (word_count > PC_TABLE_MAX_COLUMNS)
        return false;
    int count = gather_headings(words, word_count, cells, unit_texts);
    int places[PC_TABLE_MAX_COLUMNS], named = 0, column_count = count;
    for (int wanted = 0; wanted < table->wanted_count; wanted++) {
        const struct pc_column *column = &table->columns[wanted];
        int place = find_heading(cells, count, column);
        double number;
        named += place >= 0;
        if (place < 0 && column->traits & PC_COLUMN_ANY_NAME && wanted < count &&
            !pc_parse_double(cells[wanted], &number))
            place = wanted;
        if (place < 0 && column->traits & PC_COLUMN_TRAILING && column_count < PC_TABLE_MAX_COLUMNS)
            place = column_count++;
        if (place < 0 && wanted < table->required_count)
            return false;
        for (int earlier = 0; place >= 0 && earlier < wanted; earlier++)
            if (places[earlier] == place)
                return false;
        places[wanted] = place;
    }
    if (!named)
        return false;
    PC_COPY(table->places, places, table->wanted_count);
    table->column_count = column_count;
    adopt_units(table, unit_texts, count);
    return table->has_header = true;
}

/* True if the cells are a row of a table that has no header. */
static bool is_plain_row(const struct pc_table *table, char *const *cells, int count)
{
    bool is_row = count == table->required_count;
    for (int i = 0; is_row && i < count; i++)
        is_row = !(table->columns[i].traits & PC_COLUMN_NUMBER) || is_number(cells[i]);
    return is_row;
}

/* True if some separator makes a header or a row of the line, which is left as it is. */
static bool adopt_separator(struct pc_table *table, const char *line, size_t length)
{
    bool fits = false;
    for (int s = 0; s < PC_COUNT(SEPARATORS) && !fits; s++) {
        char *copy = pc_format("%.*s", (int)length, line), *cells[PC_TABLE_MAX_COLUMNS];
        while (length > 0 && strchr(" \t", copy[length - 1]))
            copy[--length] = '\0';
        int count = split(copy, SEPARATORS[s], cells);
        fits = adopt_header(table, cells, count) || is_plain_row(table, cells, count);
        table->separator = fits ? SEPARATORS[s] : table->separator;
        free(copy);
    }
    return fits;
}

/* For a first line that is at fault, so that its message counts the cells as its writer would. */
static char likeliest_separator(const char *line, size_t length)
{
    return memchr(line, ';', length)                                 ? ';'
           : memchr(line, ',', length) && !memchr(line, ' ', length) ? ','
                                                                     : '\0';
}

/* A title may say "Joints in mm", and NumPy writes a header as a comment. Other comments may be of
 * anything. */
static void note_title_unit(struct pc_table *table, const char *line, size_t length)
{
    char *copy = pc_format("%.*s", (int)length, line);
    const char *rest = copy;
    for (const struct pc_unit *unit; (unit = pc_next_unit(&rest, true));)
        for (const struct pc_column *column = table->columns;
             column < table->columns + table->wanted_count; column++)
            if (unit->quantity == quantity_of(column) && unit->factor != 1 &&
                (*copy != '#' || pc_has_word(copy, "unit") || pc_has_word(copy, column->name)))
                table->title_unit = unit;
    free(copy);
}

/* Lines above a header are a title. Above a mere row, they are rows with a fault. */
static void find_layout(struct pc_table *table)
{
    struct pc_text_file *file = &table->file;
    int passed = 0;
    for (size_t at = 0; passed < MAX_TITLE_LINES && (file->rest[at] || pc_text_read_ahead(file));) {
        at += strspn(file->rest + at, " \t\r\n");
        const char *line = file->rest + at;
        size_t length = strcspn(line, "\r\n");
        if (*line != '#' && length > 0) {
            table->separator = passed ? table->separator : likeliest_separator(line, length);
            if (adopt_separator(table, line, length))
                break;
            passed++;
        }
        note_title_unit(table, line, length);
        at += length;
    }
    for (int i = 0; table->has_header && i <= passed; i++)
        pc_text_line(file);
}

/* Judges by a whole file, or by each line of a stream as it comes. Between commas, a number with a
 * decimal comma must have stood in quotes. */
static void detect_decimal_commas(struct pc_table *table, const char *text)
{
    table->has_decimal_commas |=
        table->separator == ';' || (strchr(text, ',') && pc_shows_decimal_commas(text) &&
                                    (table->separator != ',' || strchr(text, '"')));
    table->may_group_thousands |= table->has_decimal_commas && strchr(text, ',');
}

/* For a message. */
static const char *required_names(const struct pc_table *table, char names[NAMES_SIZE])
{
    *names = '\0';
    for (int i = 0; i < table->required_count; i++)
        snprintf(names + strlen(names), NAMES_SIZE - strlen(names), "%s%s", i ? " " : "",
                 table->columns[i].name);
    return names;
}

/* Names a column that the line most like a header lacks. An empty file is the caller's to refuse.
 */
static void fail_header(struct pc_table *table, struct pc_error *err)
{
    int fewest = INT_MAX, missing = 0, line_number = 0;
    char *line, names[NAMES_SIZE];
    for (int tried = 0; tried < MAX_TITLE_LINES && (line = pc_text_line(&table->file)); tried++) {
        bool has[PC_TABLE_MAX_COLUMNS] = {false};
        for (char *word; (word = strsep(&line, " \t,;\""));)
            for (int i = 0; i < table->required_count; i++)
                has[i] |= strcasecmp(word, table->columns[i].name) == 0;
        int lacking = 0, first = 0;
        for (int i = table->required_count - 1; i >= 0; i--)
            if (!has[i] && !(table->columns[i].traits & PC_COLUMN_ANY_NAME))
                lacking++, first = i;
        if (lacking < fewest)
            fewest = lacking, missing = first, line_number = table->file.line_number;
    }
    if (line_number)
        pc_fail(err, "%s: line %d: the header has no column '%s'; wanted: %s", table->file.name,
                line_number, table->columns[missing].name, required_names(table, names));
}

bool pc_table_open(struct pc_table *table, const char *path, const struct pc_column *columns,
                   int wanted_count, enum pc_table_flags flags, struct pc_error *err)
{
    *table = (struct pc_table){.columns = columns, .wanted_count = wanted_count, .unit_place = -1};
    for (int i = 0; i < wanted_count; i++) {
        bool may_lack = columns[i].traits & (PC_COLUMN_OPTIONAL | PC_COLUMN_TRAILING);
        table->places[i] = may_lack ? -1 : table->required_count++;
    }
    table->column_count = table->required_count;
    if (!(flags & PC_TABLE_STREAMED ? pc_text_open_stream : pc_text_open)(&table->file, path, err))
        return false;
    find_layout(table);
    detect_decimal_commas(table, table->file.rest);
    if (flags & PC_TABLE_NEEDS_HEADER && !table->has_header)
        fail_header(table, err);
    return !pc_failed(err);
}

static bool fail_count(const struct pc_table *table, int count, struct pc_error *err)
{
    char names[NAMES_SIZE];
    const char *hint = count < table->column_count ? ""
                       : table->separator == ','   ? "; a decimal comma needs semicolons"
                       : table->separator          ? ""
                                                   : "; a name with a space needs double quotes";
    pc_fail(err, "wants '%s' in %d columns, but found %d%s", required_names(table, names),
            table->column_count, count, hint);
    return pc_text_fail_here(&table->file, err);
}

/* Tabs that line columns up, or that a hand has mixed with spaces, are white space after all. Empty
 * cells at the end are a spreadsheet's, or were trimmed off with the line. */
static int split_row(const struct pc_table *table, char *line, char **cells)
{
    bool is_ragged = table->columns[table->wanted_count - 1].traits & PC_COLUMN_TRAILING;
    char *copy = pc_format("%s", line), separator = table->separator;
    int count = split(copy, separator, cells), filled = 0;
    for (int i = 0; i < count && i < PC_TABLE_MAX_COLUMNS; i++)
        filled += *cells[i] != '\0';
    if (separator == '\t' && (count != table->column_count || filled < count)) {
        count = split(strcpy(copy, line), '\0', cells);
        if (count == table->column_count || (is_ragged && count < table->column_count))
            separator = '\0';
    }
    free(copy);

    count = split(line, separator, cells);
    while (count > table->column_count && count <= PC_TABLE_MAX_COLUMNS && !*cells[count - 1])
        count--;
    int needed = 0;
    for (int i = 0; i < table->required_count; i++)
        needed = table->places[i] < needed ? needed : table->places[i] + 1;
    for (; (is_ragged || separator == '\t') && count >= needed && count < table->column_count;
         count++)
        cells[count] = strchr(cells[0], '\0');
    return count;
}

/* Where white space separates cells, words left over belong to the name that starts the row, unless
 * one is a number: that may as well be a column too many. */
static int gather_name(const struct pc_table *table, char **cells, int count)
{
    int spare = count - table->column_count;
    bool is_name = !table->separator && spare > 0 && count <= PC_TABLE_MAX_COLUMNS &&
                   table->places[0] == 0 && !(table->columns[0].traits & PC_COLUMN_NUMBER) &&
                   table->columns[1].traits & PC_COLUMN_NUMBER;
    for (int i = 1; is_name && i <= spare; i++)
        is_name = !is_number(cells[i]);
    if (!is_name)
        return count;
    for (int i = 1; i <= spare; i++) {
        char *end = strchr(cells[0], '\0');
        memmove(end + 1, cells[i], strlen(cells[i]) + 1);
        *end = ' ';
    }
    memmove(&cells[1], &cells[1 + spare], (size_t)(table->column_count - 1) * sizeof *cells);
    return table->column_count;
}

/* Only lengths in a small unit get that large. */
static bool may_be_thousands(const struct pc_table *table, int wanted, const char *cell)
{
    return table->may_group_thousands && table->units[wanted] &&
           table->units[wanted]->factor != 1 && fnmatch("*[1-9]*.[0-9][0-9][0-9]", cell, 0) == 0;
}

/* The heading's unit rules, and then the row's. A title's may be of something else, so it is not
 * obeyed. */
static bool convert_cell(struct pc_table *table, int wanted, const struct pc_unit *row_unit,
                         char **cell, struct pc_error *err)
{
    const struct pc_column *column = &table->columns[wanted];
    const struct pc_unit *unit = table->units[wanted], *title = table->title_unit;
    enum pc_quantity quantity = quantity_of(column);
    if (!unit && row_unit && row_unit->quantity == quantity)
        unit = row_unit;
    if (!unit && title && title->quantity == quantity && **cell)
        return pc_fail(err,
                       "a line above the table speaks of %s, but %s is read in %s; name the unit "
                       "in its heading",
                       title->name, column->name, pc_own_unit_name(quantity));
    if (!unit || is_own_unit(column, unit))
        return true;
    if (unit->quantity != quantity || unit->factor == 0)
        return pc_fail(err, "%s is given in %s, but must be in %s", column->name, unit->name,
                       pc_own_unit_name(quantity));
    double number;
    if (pc_parse_double(*cell, &number))
        snprintf(*cell = table->converted[wanted], sizeof table->converted[wanted], "%.15g",
                 number * unit->factor);
    return true;
}

bool pc_table_row(struct pc_table *table, char **cells, struct pc_error *err)
{
    for (char *line; !pc_failed(err) && (line = pc_text_line(&table->file));) {
        char *all[PC_TABLE_MAX_COLUMNS];
        bool is_for_excel =
            strncmp(line, "sep=", strlen("sep=")) == 0 && strlen(line) <= strlen("sep=;");
        if (table->file.reader)
            detect_decimal_commas(table, line);
        int count = is_for_excel ? 0 : split_row(table, line, all);
        if (!count || adopt_header(table, all, count))
            continue;
        if (gather_name(table, all, count) != table->column_count)
            return fail_count(table, count, err);
        const struct pc_unit *row_unit =
            table->unit_place < 0 ? NULL : pc_parse_unit(all[table->unit_place]);
        for (int i = 0; i < table->wanted_count; i++) {
            cells[i] = table->places[i] < 0 ? strchr(all[0], '\0') : all[table->places[i]];
            if (may_be_thousands(table, i, cells[i])) {
                pc_fail(err,
                        "%s is '%s' among decimal commas; leave out a point that marks thousands",
                        table->columns[i].name, cells[i]);
                return pc_text_fail_here(&table->file, err);
            }
            if (table->columns[i].traits & PC_COLUMN_NUMBER)
                pc_normalise_number(cells[i], table->has_decimal_commas);
            else
                pc_join_words(cells[i]);
            if (!convert_cell(table, i, row_unit, &cells[i], err))
                return pc_text_fail_here(&table->file, err);
        }
        if (*cells[0])
            return true;
        pc_fail(err, "the row has no %s", table->columns[0].name);
        return pc_text_fail_here(&table->file, err);
    }
    if (!pc_failed(err) && table->file.reader && table->file.reader->failure) {
        pc_reader_cut_short(table->file.reader, "a row", err);
        pc_text_fail_here(&table->file, err);
    }
    return false;
}
