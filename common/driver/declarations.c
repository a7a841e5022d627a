#include "driver/declarations.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>

#include "base/memory.h"
#include "camera/cameras.h"
#include "io/text/cells.h"

enum { HELP_COLUMN = 28 };

struct declaration {
    const char *values, *help;
    const char *method;        /* "any", "default" or "paper" */
    const char *tool, *option; /* NULL unless it is passed on; the tool also if it was not asked */
};

/* A tool takes a while to load, so each is asked once, and only for a setting that is needed. */
struct option_tables {
    struct pc_listing tools;
    struct pc_description *tables;
};

static const struct pc_description *option_table(struct option_tables *cache, const char *tool,
                                                 struct pc_error *err)
{
    int i = 0;
    while (i < cache->tools.count && strcmp(cache->tools.paths[i], tool) != 0)
        i++;
    if (i == cache->tools.count) {
        pc_listing_add(&cache->tools, tool);
        PC_RESERVE(cache->tables, i + 1);
        cache->tables[i] = (struct pc_description){0};
        pc_description_read(&cache->tables[i], (const char *[]){tool, "--help=table", NULL}, err);
    }
    return &cache->tables[i];
}

static void option_tables_free(struct option_tables *cache)
{
    for (int i = 0; i < cache->tools.count; i++)
        pc_description_free(&cache->tables[i]);
    pc_listing_free(&cache->tools);
    free(cache->tables);
}

static bool declares_setting(const struct pc_statement *statement)
{
    return strcmp(statement->key, "setting") == 0 || strcmp(statement->key, "option") == 0;
}

static const struct pc_statement *first_declaration(const struct pc_description *declared,
                                                    const char *name)
{
    const struct pc_statement *own = pc_described(declared, "setting", name);
    return own ? own : pc_described(declared, "option", name);
}

/* The name is declared. */
static bool look_up(const struct pc_description *declared, const char *name,
                    struct option_tables *cache, struct declaration *found, struct pc_error *err)
{
    const struct pc_statement *own = pc_described(declared, "setting", name),
                              *late = pc_described(declared, "values", name),
                              *passed = pc_described(declared, "option", name);
    if (own) {
        *found = (struct declaration){(late ? late : own)->fields[1], own->fields[2], "any", NULL,
                                      passed ? passed->fields[2] : NULL};
        return true;
    }
    const char *tool = passed->fields[1], *option = passed->fields[2];
    const struct pc_statement *row = pc_described(option_table(cache, tool, err), option, NULL);
    if (!row)
        return pc_fail_usage(err, "%s is declared for --%s, which %s lacks", name, option, tool);
    *found = (struct declaration){row->fields[0], row->fields[2], row->fields[1], tool, option};
    return true;
}

/* Drops the spaces round each comma. */
static char *tidy_list(const char *text)
{
    char *list = PC_NEW(char, strlen(text) + 1), *end = list;
    for (; *text; text++) {
        while (*text == ',' && end > list && isspace((unsigned char)end[-1]))
            end--;
        if (!isspace((unsigned char)*text) || (end > list && end[-1] != ','))
            *end++ = *text;
    }
    *end = '\0';
    return list;
}

static char *checked_list(const char *name, const char *values, const char *text,
                          struct pc_error *err)
{
    char *list = tidy_list(text), *words = tidy_list(text), *rest = words;
    while (rest && strcmp(list, "none") != 0)
        if (!pc_list_holds(values, ',', strsep(&rest, ",")))
            pc_fail_usage(err, "%s wants none, or some of %s, not '%s'", name, values, text);
    free(words);
    return list;
}

static char *checked_number(const char *name, const char *values, const char *text,
                            struct pc_error *err)
{
    char *rest;
    double low = strtod(strchr(values, ':') + 1, &rest);
    double high = *rest ? strtod(rest + 1, NULL) : HUGE_VAL, number = 0;
    bool is_whole = strncmp(values, "N:", 2) == 0;
    if (!pc_parse_double(text, &number) || number < low || number > high ||
        (is_whole && !pc_parse_int(text, &(int){0})))
        pc_fail_usage(err, "%s wants a %snumber from %g to %g, not '%s'", name,
                      is_whole ? "whole " : "", low, high, text);
    return pc_format("%.9g", number);
}

/* The caller frees the value, even on failure. */
static char *checked_value(const char *name, const char *values, const char *text,
                           struct pc_error *err)
{
    if (strchr(values, ':'))
        return checked_number(name, values, text, err);
    if (strchr(values, ','))
        return checked_list(name, values, text, err);
    if (strcmp(values, "A-B") == 0) {
        struct pc_span span = {0};
        if (!pc_parse_span(text, &span))
            pc_fail_usage(err, "%s wants frames such as 10-59, not '%s'", name, text);
        return pc_format("%d-%d", span.first, span.last);
    }
    if (strcmp(values, "AXIS") == 0) {
        if (!pc_parse_axis(text, &(pc_vec3){0}))
            pc_fail_usage(err, "%s wants +x, -x, +y, -y, +z or -z, not '%s'", name, text);
        return pc_format("%s%s", text[1] ? "" : "+", text);
    }
    if (strcmp(name, "CAMERAS") == 0) {
        char *names = tidy_list(text);
        pc_join_words(names);
        return names;
    }
    bool is_choice = strchr(values, '|');
    if (is_choice && !pc_list_holds(values, '|', text))
        pc_fail_usage(err, "%s wants %s, not '%s'", name, values, text);
    if (!pc_is_plain_word(text) && !pc_list_holds("CALIBRATION REPAIRS HOSTS", ' ', name))
        pc_fail_usage(err, "%s wants letters, digits and _.,+-/@ alone, not '%s'", name, text);
    return pc_format("%s", is_choice && strcmp(text, "default") == 0 ? "" : text);
}

static bool fail_unknown(const struct pc_description *declared, const char *name,
                         struct pc_error *err)
{
    const char *nearest = "METHOD";
    for (int i = 0; i < declared->count; i++)
        if (declares_setting(&declared->items[i]) &&
            pc_edit_distance(declared->items[i].fields[0], name) < pc_edit_distance(nearest, name))
            nearest = declared->items[i].fields[0];
    return pc_fail_usage(err, "unknown setting '%s'; the nearest is %s", name, nearest);
}

static bool check_setting(struct pc_setting *setting, const char *method,
                          const struct pc_description *declared, struct option_tables *cache,
                          struct pc_error *err)
{
    struct declaration declaration;
    if (!first_declaration(declared, setting->name))
        return fail_unknown(declared, setting->name, err);
    if (!*setting->value || !look_up(declared, setting->name, cache, &declaration, err))
        return !pc_failed(err);
    char *value = checked_value(setting->name, declaration.values, setting->value, err);
    free(setting->value);
    setting->value = value;
    setting->is_switch = declaration.option && strcmp(declaration.values, "on|off") == 0;
    if (strcmp(declaration.method, "any") != 0 && strcmp(declaration.method, method) != 0)
        pc_fail_usage(err, "%s belongs to METHOD=%s", setting->name, declaration.method);
    return !pc_failed(err);
}

bool pc_check_settings(struct pc_settings *settings, const struct pc_description *declared,
                       struct pc_error *err)
{
    const char *method = pc_setting_is(settings, "METHOD", "paper") ? "paper" : "default";
    struct option_tables cache = {0};
    int kept = 0;
    for (int i = 0; i < settings->count; i++) {
        struct pc_setting setting = settings->items[i];
        if (setting.is_optional && !first_declaration(declared, setting.name)) {
            PC_FREE(setting.name, setting.value);
            continue;
        }
        if (!pc_failed(err) && !check_setting(&setting, method, declared, &cache, err) &&
            setting.source)
            pc_fail_at(err, "%s", setting.source);
        settings->items[kept++] = setting;
    }
    settings->count = kept;
    option_tables_free(&cache);
    return !pc_failed(err);
}

static void print_setting(const char *name, const struct declaration *declaration, bool as_markdown)
{
    int length = (int)strcspn(declaration->values, ":");
    if (as_markdown) {
        printf("`%s=%.*s`\n: ", name, length, declaration->values);
    } else {
        int width = printf("  %s=%.*s ", name, length, declaration->values);
        printf("%s%*s", width > HELP_COLUMN ? "\n" : "",
               width > HELP_COLUMN ? HELP_COLUMN : HELP_COLUMN - width, "");
    }
    if (declaration->tool)
        printf("%s: ", declaration->tool);
    printf("%s", declaration->help);
    if (as_markdown && declaration->option)
        printf("; passed on as `--%s`", declaration->option);
    printf(as_markdown ? "\n\n" : "\n");
}

bool pc_print_settings(const struct pc_description *declared, bool as_markdown,
                       struct pc_error *err)
{
    struct option_tables cache = {0};
    struct declaration declaration;
    for (int i = 0; i < declared->count && !pc_failed(err); i++) {
        const char *name = declared->items[i].fields[0];
        if (first_declaration(declared, name) == &declared->items[i] &&
            look_up(declared, name, &cache, &declaration, err))
            print_setting(name, &declaration, as_markdown);
    }
    option_tables_free(&cache);
    return !pc_failed(err);
}
