#include "base/text.h"

#include <ctype.h>
#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <strings.h>

#include "base/memory.h"

bool pc_parse_int(const char *text, int *value)
{
    char *end;
    long number = strtol(text, &end, 10);
    if (end == text || *end || number < INT_MIN || number > INT_MAX)
        return false;
    *value = (int)number;
    return true;
}

bool pc_parse_double(const char *text, double *value)
{
    char *end;
    *value = strtod(text, &end);
    return end != text && !*end && isfinite(*value);
}

bool pc_parse_doubles(char *const *words, int count, double *values, struct pc_error *err)
{
    for (int i = 0; i < count; i++)
        if (!pc_parse_double(words[i], &values[i]))
            return pc_fail(err, "'%.40s' is not a finite number", words[i]);
    return true;
}

bool pc_parse_span(const char *text, struct pc_span *span)
{
    if (!isdigit((unsigned char)*text))
        return false;
    char *end;
    long first = strtol(text, &end, 10), last = first;
    if (*end == '-') {
        end++;
        last = isdigit((unsigned char)*end) ? strtol(end, &end, 10) : PC_MAX_FRAME;
    }
    if (*end || first > last || last > PC_MAX_FRAME)
        return false;
    *span = (struct pc_span){(int)first, (int)last};
    return true;
}

int pc_split_words(char *line, char **words, int capacity)
{
    static const char spaces[] = " \t\r\n";
    int count = 0;
    char *rest;
    for (char *word = strtok_r(line, spaces, &rest); word; word = strtok_r(NULL, spaces, &rest))
        if (count++ < capacity)
            words[count - 1] = word;
    return count;
}

bool pc_copy_name(char *name, const char *text, struct pc_error *err)
{
    bool is_formula = text[0] && text[1] && strchr("=+-@", text[0]);
    return snprintf(name, PC_NAME_SIZE, "%s%s", is_formula ? "_" : "", text) < PC_NAME_SIZE ||
           pc_fail(err, "a name may have at most %d bytes", PC_NAME_SIZE - 1);
}

bool pc_list_holds(const char *list, char separator, const char *word)
{
    char *all = pc_format("%c%s%c", separator, list, separator);
    char *one = pc_format("%c%s%c", separator, word, separator);
    bool found = strstr(all, one) != NULL;
    PC_FREE(all, one);
    return found;
}

bool pc_ends_with(const char *text, const char *ending)
{
    size_t length = strlen(text), tail = strlen(ending);
    return length >= tail && strcasecmp(text + length - tail, ending) == 0;
}

int pc_edit_distance(const char *a, const char *b)
{
    int length = (int)strlen(b);
    int *row = PC_NEW(int, length + 1);
    for (int j = 0; j <= length; j++)
        row[j] = j;
    for (; *a; a++) {
        int diagonal = row[0]++;
        for (int j = 1; j <= length; j++) {
            int change = diagonal + (strncasecmp(a, &b[j - 1], 1) != 0);
            int add_or_drop = 1 + (row[j] < row[j - 1] ? row[j] : row[j - 1]);
            diagonal = row[j];
            row[j] = change < add_or_drop ? change : add_or_drop;
        }
    }
    int distance = row[length];
    free(row);
    return distance;
}
