/* The settings of one run: NAME=value, from the command line and a take's settings.txt. */
#pragma once

#include "base/error.h"
#include "driver/stage.h"

/* Starts zeroed. A value is checked, and kept in one spelling so that 0.010 is no change from 0.01.
 */
struct pc_settings {
    char **values; /* for each row of the table; NULL if it is not given */
};

void pc_settings_free(struct pc_settings *settings);

/* The last value given holds. An empty one asks for the default. */
bool pc_settings_assign(struct pc_settings *settings, const char *assignment, struct pc_error *err);

/* Adds the settings of a file, but for those that are given already. */
bool pc_settings_read(struct pc_settings *settings, const char *path, struct pc_error *err);

/* NULL for the default. */
const char *pc_setting(const struct pc_settings *settings, const char *name);

/* True if a list such as "a,b" holds the word. */
bool pc_list_holds(const char *list, const char *word);

/* The place of the value among the setting's choices. */
int pc_setting_choice(const struct pc_settings *settings, const char *name, int otherwise);
int pc_setting_int(const struct pc_settings *settings, const char *name, int otherwise);
bool pc_setting_is_positive(const struct pc_settings *settings, const char *name, bool otherwise);

/* The options for a stage's tool, as words that need no quoting. The caller frees them. */
char *pc_stage_options(const struct pc_settings *settings, enum pc_stage stage);
