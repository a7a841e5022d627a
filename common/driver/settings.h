/* The settings of one run, as data: NAME=value, from the command line, a recipe or settings.txt. */
#pragma once

#include "base/text.h"

struct pc_setting {
    char *name, *value; /* an empty value asks for the default */
    char *source;       /* the file and line that it is from; NULL for the command line */
    bool is_optional;   /* given as NAME?=value: it is dropped if no such setting is declared */
    bool is_switch;     /* it is for a tool's flag */
};

/* Starts zeroed. */
struct pc_settings {
    int count;
    struct pc_setting *items;
};

void pc_settings_free(struct pc_settings *settings);

/* The last value given holds, unless it has a `source`: that yields to any from elsewhere. */
bool pc_settings_assign(struct pc_settings *settings, const char *assignment, const char *source,
                        struct pc_error *err);

/* Adds the settings of a file, but for those that are given already. */
bool pc_settings_read(struct pc_settings *settings, const char *path, struct pc_error *err);

/* NULL if it is not given. */
struct pc_setting *pc_find_setting(const struct pc_settings *settings, const char *name);

/* NULL for the default. */
const char *pc_setting(const struct pc_settings *settings, const char *name);

bool pc_setting_is(const struct pc_settings *settings, const char *name, const char *value);
int pc_setting_int(const struct pc_settings *settings, const char *name, int otherwise);

/* The place of the value among words such as "a|b|c". */
int pc_setting_choice(const struct pc_settings *settings, const char *name, const char *words,
                      int otherwise);

/* FRAMES, or all. */
struct pc_span pc_setting_frames(const struct pc_settings *settings);
