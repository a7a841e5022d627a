/* Every setting of the recipes. The one table gives the checks, the help, the manual and the
 * options that reach the tools. */
#pragma once

#include "driver/stage.h"

enum pc_setting_kind {
    PC_SETTING_CHOICE, /* a word of the placeholder "a|b|c" */
    PC_SETTING_SWITCH, /* on or off, for a flag */
    PC_SETTING_LIST,   /* some of the words of the placeholder "a,b,c", or "none" */
    PC_SETTING_INT,
    PC_SETTING_NUMBER,
    PC_SETTING_SPAN,
    PC_SETTING_AXIS,
    PC_SETTING_NAMES,
    PC_SETTING_PATH, /* which never reaches make */
};

struct pc_setting {
    const char *name;
    enum pc_setting_kind kind;
    unsigned stages; /* a bit for each stage whose tool gets it as --option */
    const char *option, *placeholder;
    double low, high;
    const char *help;
};

/* Up to one with no name. */
extern const struct pc_setting pc_setting_table[];

void pc_print_settings(void);
void pc_print_settings_markdown(void);
