#include "driver/settings.h"

#include <assert.h>
#include <ctype.h>

#include "base/memory.h"
#include "base/options.h"
#include "camera/cameras.h"
#include "driver/setting_table.h"
#include "io/text/cells.h"
#include "io/text/text_file.h"

static int row_count(void)
{
    int count = 0;
    while (pc_setting_table[count].name)
        count++;
    return count;
}

static int nearest_row(const char *name)
{
    int best = 0;
    for (int row = 1; pc_setting_table[row].name; row++)
        if (pc_edit_distance(pc_setting_table[row].name, name) <
            pc_edit_distance(pc_setting_table[best].name, name))
            best = row;
    return best;
}

void pc_settings_free(struct pc_settings *settings)
{
    for (int row = 0; settings->values && row < row_count(); row++)
        free(settings->values[row]);
    free(settings->values);
    settings->values = NULL;
}

static char *without_spaces(const char *text)
{
    char *kept = pc_format("%s", text), *end = kept;
    for (; *text; text++)
        if (!isspace((unsigned char)*text))
            *end++ = *text;
    *end = '\0';
    return kept;
}

bool pc_list_holds(const char *list, const char *word)
{
    char *all = pc_format(",%s,", list), *one = pc_format(",%s,", word);
    bool found = strstr(all, one) != NULL;
    PC_FREE(all, one);
    return found;
}

static char *trim(char *text)
{
    text += strspn(text, " \t");
    for (size_t end = strlen(text); end > 0 && isspace((unsigned char)text[end - 1]); end--)
        text[end - 1] = '\0';
    return text;
}

static char *checked_names(const char *text)
{
    char *words = pc_format("%s", text), *rest = words, *names = PC_NEW(char, strlen(text) + 1);
    for (char *end = names; rest;) {
        end = stpcpy(end, trim(strsep(&rest, ",")));
        end = stpcpy(end, rest ? "," : "");
    }
    free(words);
    pc_join_words(names);
    return names;
}

static char *checked_list(const struct pc_setting *setting, const char *text, struct pc_error *err)
{
    char *list = without_spaces(text), *words = without_spaces(text), *rest = words;
    bool sound = true;
    while (sound && rest)
        sound = pc_list_holds(setting->placeholder, strsep(&rest, ","));
    free(words);
    if (sound || strcmp(list, "none") == 0)
        return list;
    pc_fail_usage(err, "%s wants none, or some of %s, not '%s'", setting->name,
                  setting->placeholder, text);
    free(list);
    return NULL;
}

/* The value in its one spelling, or NULL with an error that says what is wanted. */
static char *checked_value(const struct pc_setting *setting, const char *text, struct pc_error *err)
{
    int whole;
    double number;
    struct pc_span span;
    pc_vec3 axis;
    const char *name = setting->name;
    switch (setting->kind) {
    case PC_SETTING_CHOICE:
    case PC_SETTING_SWITCH:
        if (pc_parse_choice(setting->placeholder, text, &whole))
            return pc_format("%s", strcmp(text, "default") == 0 ? "" : text);
        pc_fail_usage(err, "%s wants %s, not '%s'", name, setting->placeholder, text);
        return NULL;
    case PC_SETTING_LIST:
        return checked_list(setting, text, err);
    case PC_SETTING_INT:
        if (pc_parse_int(text, &whole) && whole >= setting->low && whole <= setting->high)
            return pc_format("%d", whole);
        pc_fail_usage(err, "%s wants a whole number from %.0f to %.0f, not '%s'", name,
                      setting->low, setting->high, text);
        return NULL;
    case PC_SETTING_NUMBER:
        if (pc_parse_double(text, &number) && number >= setting->low && number <= setting->high)
            return pc_format("%.9g", number);
        pc_fail_usage(err, "%s wants a number from %g to %g, not '%s'", name, setting->low,
                      setting->high, text);
        return NULL;
    case PC_SETTING_SPAN:
        if (pc_parse_span(text, &span))
            return pc_format("%d-%d", span.first, span.last);
        pc_fail_usage(err, "%s wants frames such as 10-59, not '%s'", name, text);
        return NULL;
    case PC_SETTING_AXIS:
        if (pc_parse_axis(text, &axis))
            return pc_format("%s%s", text[1] ? "" : "+", text);
        pc_fail_usage(err, "%s wants +x, -x, +y, -y, +z or -z, not '%s'", name, text);
        return NULL;
    case PC_SETTING_NAMES:
        return checked_names(text);
    default:
        return pc_format("%s", text);
    }
}

/* `value` is NULL if there is no equals sign. */
static bool assign(struct pc_settings *settings, const char *name, const char *value,
                   struct pc_error *err)
{
    if (!value)
        return pc_fail_usage(err, "'%s' is not of the form NAME=value", name);
    int row = nearest_row(name);
    const struct pc_setting *setting = &pc_setting_table[row];
    if (strcmp(setting->name, name) != 0)
        return pc_fail_usage(err, "unknown setting '%s'; the nearest is %s", name, setting->name);
    char *checked = *value ? checked_value(setting, value, err) : pc_format("%s", "");
    if (!checked)
        return false;
    if (!settings->values)
        settings->values = PC_NEW(char *, row_count());
    free(settings->values[row]);
    settings->values[row] = checked;
    return true;
}

bool pc_settings_assign(struct pc_settings *settings, const char *assignment, struct pc_error *err)
{
    char *copy = pc_format("%s", assignment), *value = copy, *name = strsep(&value, "=");
    bool assigned = assign(settings, trim(name), value ? trim(value) : NULL, err);
    free(copy);
    return assigned;
}

/* A camera's name may hold a #, so a comment after a value starts with a space too. */
static char *value_in_line(char *text)
{
    for (char *mark = strchr(text, '#'); mark; mark = strchr(mark + 1, '#'))
        if (mark > text && isspace((unsigned char)mark[-1])) {
            *mark = '\0';
            break;
        }
    text = trim(text);
    size_t length = strlen(text);
    if (length < 2 || !strchr("\"'", text[0]) || text[length - 1] != text[0])
        return text;
    text[length - 1] = '\0';
    return text + 1;
}

bool pc_settings_read(struct pc_settings *settings, const char *path, struct pc_error *err)
{
    struct pc_settings from_file = {0};
    struct pc_text_file file;
    pc_text_open(&file, path, err);
    for (char *value; !pc_failed(err) && (value = pc_text_line(&file));) {
        char *name = strsep(&value, "=");
        if (!assign(&from_file, trim(name), value ? value_in_line(value) : NULL, err))
            pc_text_fail_here(&file, err);
    }
    pc_text_close(&file);
    for (int row = 0; from_file.values && row < row_count(); row++)
        if (from_file.values[row] && !(settings->values && settings->values[row]))
            assign(settings, pc_setting_table[row].name, from_file.values[row], err);
    pc_settings_free(&from_file);
    return !pc_failed(err);
}

const char *pc_setting(const struct pc_settings *settings, const char *name)
{
    int row = nearest_row(name);
    assert(strcmp(pc_setting_table[row].name, name) == 0);
    const char *value = settings->values ? settings->values[row] : NULL;
    return value && *value ? value : NULL;
}

int pc_setting_choice(const struct pc_settings *settings, const char *name, int otherwise)
{
    const char *value = pc_setting(settings, name);
    if (value)
        pc_parse_choice(pc_setting_table[nearest_row(name)].placeholder, value, &otherwise);
    return otherwise;
}

int pc_setting_int(const struct pc_settings *settings, const char *name, int otherwise)
{
    const char *value = pc_setting(settings, name);
    if (value)
        pc_parse_int(value, &otherwise);
    return otherwise;
}

bool pc_setting_is_positive(const struct pc_settings *settings, const char *name, bool otherwise)
{
    const char *value = pc_setting(settings, name);
    double number;
    return value ? pc_parse_double(value, &number) && number > 0 : otherwise;
}

char *pc_stage_options(const struct pc_settings *settings, enum pc_stage stage)
{
    char *options = pc_format("%s", "");
    for (int row = 0; settings->values && row < row_count(); row++) {
        const char *value = settings->values[row];
        if (!value || !*value || !(pc_setting_table[row].stages >> stage & 1))
            continue;
        const char *option = pc_setting_table[row].option;
        char *longer =
            pc_setting_table[row].kind == PC_SETTING_SWITCH
                ? pc_format("%s --%s%s", options, strcmp(value, "on") == 0 ? "" : "no-", option)
                : pc_format("%s --%s=%s", options, option, value);
        free(options);
        options = longer;
    }
    return options;
}
