#include "base/help.h"

#include <math.h>
#include <stdio.h>

#include "base/memory.h"

enum { HELP_COLUMN = 28 };

/* Obsolete options come last. */
static bool is_shown(const struct pc_option *option)
{
    return option->name && !option->is_obsolete;
}

static void describe(const struct pc_option *option, bool as_setting)
{
    if (option->scope)
        printf("%s: ", pc_scope_name(option->scope));
    printf("%s", option->help);
    if (option->required) {
        printf(" (required)");
    } else if (option->kind == PC_OPTION_INT) {
        printf(" (default %d)", *(const int *)option->value);
    } else if (option->kind == PC_OPTION_NUMBER && !isnan(*(const float *)option->value)) {
        printf(" (default %g)", (double)*(const float *)option->value);
    } else if (option->kind == PC_OPTION_TEXT && *(const char **)option->value) {
        printf(" (default %s)", *(const char **)option->value);
    } else if (option->kind == PC_OPTION_CHOICE && option->placeholder) {
        const char *word = option->placeholder;
        for (int i = 0; i < *(const int *)option->value; i++)
            word += strcspn(word, "|") + 1;
        printf(" (default %.*s)", (int)strcspn(word, "|"), word);
    } else if (option->kind == PC_OPTION_FLAG && as_setting) {
        printf(" (default %s)", *(const bool *)option->value ? "on" : "off");
    } else if (option->kind == PC_OPTION_FLAG && *(const bool *)option->value) {
        printf(" (on, unless --no-%s)", option->name);
    }
}

void pc_print_usage(const struct pc_command *command)
{
    printf("%s: %s\n\nUsage: %s", command->name, command->summary, command->name);
    for (const struct pc_option *option = command->options; option->name; option++)
        if (option->required)
            printf(" --%s %s", option->name, option->placeholder);
    printf(" [OPTION...]%s%s\n\n", command->operand_usage ? " " : "",
           command->operand_usage ? command->operand_usage : "");
}

void pc_print_options(const struct pc_option *options)
{
    for (const struct pc_option *option = options; is_shown(option); option++) {
        int width =
            printf("  --%s %s ", option->name, option->placeholder ? option->placeholder : "");
        if (width > HELP_COLUMN) {
            putchar('\n');
            width = 0;
        }
        printf("%*s", HELP_COLUMN - width, "");
        describe(option, false);
        putchar('\n');
    }
}

void pc_print_options_markdown(const struct pc_option *options)
{
    for (const struct pc_option *option = options; is_shown(option); option++) {
        printf("`--%s%s%s`\n: ", option->name, option->placeholder ? " " : "",
               option->placeholder ? option->placeholder : "");
        describe(option, false);
        printf("\n\n");
    }
}

void pc_print_options_table(const struct pc_option *options)
{
    for (const struct pc_option *option = options; is_shown(option); option++) {
        printf("%s\t%s", option->name, option->placeholder ? option->placeholder : "on|off");
        if (option->kind == PC_OPTION_INT || option->kind == PC_OPTION_NUMBER)
            printf(":%.9g:%.9g", option->low, option->high);
        printf("\t%s\t", option->scope ? pc_scope_name(option->scope) : "any");
        describe(option, true);
        putchar('\n');
    }
}
