#include "driver/settings.h"

#include <ctype.h>

#include "base/memory.h"
#include "base/options.h"
#include "io/text/text_file.h"

void pc_settings_free(struct pc_settings *settings)
{
    for (int i = 0; i < settings->count; i++)
        PC_FREE(settings->items[i].name, settings->items[i].value, settings->items[i].source);
    free(settings->items);
    *settings = (struct pc_settings){0};
}

struct pc_setting *pc_find_setting(const struct pc_settings *settings, const char *name)
{
    for (int i = 0; i < settings->count; i++)
        if (strcmp(settings->items[i].name, name) == 0)
            return &settings->items[i];
    return NULL;
}

static char *trim(char *text)
{
    text += strspn(text, " \t");
    for (size_t end = strlen(text); end > 0 && isspace((unsigned char)text[end - 1]); end--)
        text[end - 1] = '\0';
    return text;
}

/* `value` is NULL if there is no equals sign. Only the settings from place `fixed` on are replaced.
 */
static bool assign(struct pc_settings *settings, int fixed, char *name, const char *value,
                   const char *source, struct pc_error *err)
{
    if (!value)
        return pc_fail_usage(err, "'%s' is not of the form NAME=value", name);
    bool is_optional = !source && pc_ends_with(name, "?");
    name[strlen(name) - is_optional] = '\0';
    struct pc_setting *setting = pc_find_setting(settings, name);
    if (setting && setting < settings->items + fixed)
        return true;
    if (setting) {
        PC_FREE(setting->name, setting->value, setting->source);
    } else {
        PC_RESERVE(settings->items, settings->count + 1);
        setting = &settings->items[settings->count++];
    }
    *setting =
        (struct pc_setting){pc_format("%s", name), pc_format("%s", value),
                            source ? pc_format("%s", source) : NULL, .is_optional = is_optional};
    return true;
}

bool pc_settings_assign(struct pc_settings *settings, const char *assignment, const char *source,
                        struct pc_error *err)
{
    char *copy = pc_format("%s", assignment), *value = copy, *name = strsep(&value, "=");
    bool assigned = assign(settings, source ? settings->count : 0, trim(name),
                           value ? trim(value) : NULL, source, err);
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
    int given = settings->count;
    struct pc_text_file file;
    pc_text_open(&file, path, err);
    for (char *value; !pc_failed(err) && (value = pc_text_line(&file));) {
        char *name = strsep(&value, "=");
        char *source = pc_format("%s: line %d", path, file.line_number);
        if (!assign(settings, given, trim(name), value ? value_in_line(value) : NULL, source, err))
            pc_text_fail_here(&file, err);
        free(source);
    }
    pc_text_close(&file);
    return !pc_failed(err);
}

const char *pc_setting(const struct pc_settings *settings, const char *name)
{
    const struct pc_setting *setting = pc_find_setting(settings, name);
    return setting && *setting->value ? setting->value : NULL;
}

bool pc_setting_is(const struct pc_settings *settings, const char *name, const char *value)
{
    return pc_setting(settings, name) && strcmp(pc_setting(settings, name), value) == 0;
}

int pc_setting_int(const struct pc_settings *settings, const char *name, int otherwise)
{
    if (pc_setting(settings, name))
        pc_parse_int(pc_setting(settings, name), &otherwise);
    return otherwise;
}

int pc_setting_choice(const struct pc_settings *settings, const char *name, const char *words,
                      int otherwise)
{
    if (pc_setting(settings, name))
        pc_parse_choice(words, pc_setting(settings, name), &otherwise);
    return otherwise;
}

struct pc_span pc_setting_frames(const struct pc_settings *settings)
{
    struct pc_span frames = PC_ALL_FRAMES;
    if (pc_setting(settings, "FRAMES"))
        pc_parse_span(pc_setting(settings, "FRAMES"), &frames);
    return frames;
}
