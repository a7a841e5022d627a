#include "io/text/number_list.h"

#include <ctype.h>
#include <string.h>

#include "io/text/cells.h"

/* True if a comma cannot be a decimal one, as in "0,1,1", "0.5,1" or "0, 1". */
static bool has_separating_comma(const char *text)
{
    for (const char *comma = text; (comma = strchr(comma, ',')); comma++) {
        size_t after = strspn(comma + 1, "0123456789");
        const char *before = comma;
        while (before > text && isdigit((unsigned char)before[-1]))
            before--;
        if (before < comma && (!after || comma[1 + after] == ',' || comma[1 + after] == '.' ||
                               (before > text && before[-1] == '.')))
            return true;
    }
    return false;
}

bool pc_number_list_open(struct pc_number_list *list, const char *path, bool are_whole,
                         struct pc_error *err)
{
    *list = (struct pc_number_list){0};
    if (!pc_text_open(&list->file, path, err))
        return false;
    list->has_decimal_commas = !are_whole && !has_separating_comma(list->file.text);
    return true;
}

static bool is_heading(const char *line)
{
    line += strspn(line, "\"");
    return isalpha((unsigned char)*line) && strncasecmp(line, "nan", 3) != 0 &&
           strncasecmp(line, "inf", 3) != 0;
}

char *pc_next_number(struct pc_number_list *list)
{
    for (;;) {
        char *word = strsep(&list->rest, list->has_decimal_commas ? " \t;\"" : " \t;\",");
        if (word && *word && *word != '#') {
            list->has_begun = true;
            pc_normalise_number(word, list->has_decimal_commas);
            return word;
        }
        if (word && !*word)
            continue;
        if (!(list->rest = pc_text_line(&list->file)))
            return NULL;
        list->rest = !list->has_begun && is_heading(list->rest) ? NULL : list->rest;
    }
}
