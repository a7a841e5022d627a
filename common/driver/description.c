#include "driver/description.h"

#include "base/memory.h"
#include "driver/process.h"

static void add_statement(struct pc_description *description, const char *line)
{
    PC_RESERVE(description->items, description->count + 1);
    struct pc_statement *statement = &description->items[description->count++];
    char *rest = pc_format("%s", line);
    statement->key = strsep(&rest, "\t");
    for (int i = 0; i < PC_STATEMENT_FIELDS; i++)
        statement->fields[i] = rest ? strsep(&rest, "\t") : "";
}

bool pc_description_read(struct pc_description *description, const char *const *arguments,
                         struct pc_error *err)
{
    struct pc_process process;
    char line[PC_LINE_SIZE], other[PC_LINE_SIZE] = "it failed";
    if (!pc_process_start(&process, ".", arguments, err))
        return false;
    while (pc_process_read(&process, line, NULL))
        if (strchr(line, '\t'))
            add_statement(description, line);
        else
            snprintf(other, sizeof other, "%s", line);
    return pc_process_finish(&process) || pc_fail(err, "%s", other);
}

void pc_description_append(struct pc_description *description, const struct pc_description *more)
{
    for (int i = 0; i < more->count; i++) {
        const char *const *fields = more->items[i].fields;
        char *line = pc_format("%s\t%s\t%s\t%s\t%s", more->items[i].key, fields[0], fields[1],
                               fields[2], fields[3]);
        add_statement(description, line);
        free(line);
    }
}

void pc_description_free(struct pc_description *description)
{
    for (int i = 0; i < description->count; i++)
        free(description->items[i].key);
    free(description->items);
    *description = (struct pc_description){0};
}

static const struct pc_statement *find_from(const struct pc_description *description, int first,
                                            const char *key, const char *name)
{
    for (int i = first; i < description->count; i++)
        if (strcmp(description->items[i].key, key) == 0 &&
            (!name || strcmp(description->items[i].fields[0], name) == 0))
            return &description->items[i];
    return NULL;
}

const struct pc_statement *pc_described(const struct pc_description *description, const char *key,
                                        const char *name)
{
    return find_from(description, 0, key, name);
}

const struct pc_statement *pc_described_next(const struct pc_description *description,
                                             const struct pc_statement *statement)
{
    return find_from(description, (int)(statement - description->items) + 1, statement->key, NULL);
}

const char *pc_described_field(const struct pc_description *description, const char *key, int field)
{
    const struct pc_statement *statement = pc_described(description, key, NULL);
    return statement ? statement->fields[field] : "";
}

struct pc_listing pc_list_words(const char *list)
{
    struct pc_listing words = {0};
    char *copy = pc_format("%s", list), *rest = copy;
    for (const char *word; (word = strsep(&rest, " "));)
        if (*word)
            pc_listing_add(&words, word);
    free(copy);
    return words;
}

bool pc_is_plain_word(const char *text)
{
    return !text[strspn(text, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
                              "0123456789_.,+-/@")];
}
