#include "io/text/cells.h"

#include <ctype.h>
#include <limits.h>
#include <math.h>
#include <string.h>

#include "base/text.h"

static const char MINUS[] = "\u2212";

static bool is_blank(char letter)
{
    return letter == ' ' || letter == '\t';
}

static bool ends_cell(char letter, char separator)
{
    return !letter || (separator ? letter == separator : is_blank(letter));
}

/* The quote that closes a cell which opens with one, or NULL. */
static char *closing_quote(char *cell, char separator)
{
    for (char *at = cell + 1; *cell == '"' && (at = strchr(at, '"')); at += 1 + (at[1] == '"'))
        if (ends_cell(at[1], separator) || is_blank(at[1]))
            return at;
    return NULL;
}

/* Leaves `*rest` NULL after the last cell. */
static char *next_cell(char **rest, char separator)
{
    char *cell = *rest;
    while (is_blank(*cell) && *cell != separator)
        cell++;
    char *quote = closing_quote(cell, separator), *end = quote ? quote + 1 : cell;
    while (!ends_cell(*end, separator) && !(*end == '#' && end > *rest && is_blank(end[-1])))
        end++;
    bool is_comment = *end == '#' || (is_blank(*end) && end[strspn(end, " \t")] == '#');
    *rest = *end && !is_comment ? end + 1 : NULL;
    while (end > cell && is_blank(end[-1]))
        end--;
    *(quote ? quote : end) = '\0';
    return cell + (quote != NULL);
}

int pc_split_cells(char *line, char separator, char **cells, int capacity)
{
    int count = 0;
    bool is_empty = true;
    for (char *rest = line; rest; count++) {
        char *cell = next_cell(&rest, separator);
        is_empty &= !*cell;
        if (count < capacity)
            cells[count] = cell;
    }
    return is_empty ? 0 : count;
}

bool pc_shows_decimal_commas(const char *text)
{
    bool shows = false;
    for (const char *at = text; *at && at[1]; at++) {
        if (!isdigit((unsigned char)at[0]) || !strchr(",.", at[1]) ||
            !isdigit((unsigned char)at[2]))
            continue;
        if (at[1] == '.')
            return false;
        bool is_lone_zero = at[0] == '0' && (at == text || !isdigit((unsigned char)at[-1]));
        shows |= is_lone_zero || strspn(at + 2, "0123456789") != 3;
    }
    return shows;
}

void pc_normalise_number(char *cell, bool has_decimal_comma)
{
    if (strncmp(cell, MINUS, strlen(MINUS)) == 0) {
        const char *digits = cell + strlen(MINUS);
        cell[0] = '-';
        memmove(cell + 1, digits, strlen(digits) + 1);
    }
    char *comma = strchr(cell, ',');
    double number;
    if (has_decimal_comma && comma) {
        *comma = '.';
        *comma = pc_parse_double(cell, &number) ? '.' : ',';
    }
}

bool pc_parse_index(const char *cell, int *index)
{
    double number;
    if (!pc_parse_double(cell, &number) || number < 0 || number > INT_MAX ||
        number != floor(number))
        return false;
    *index = (int)number;
    return true;
}

void pc_join_words(char *name)
{
    for (; *name; name++)
        *name = isspace((unsigned char)*name) ? '_' : *name;
}
