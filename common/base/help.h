/* Prints a table of options, for a terminal or for the manual. */
#pragma once

#include "base/options.h"

void pc_print_usage(const struct pc_command *command);
void pc_print_options(const struct pc_option *options);
void pc_print_options_markdown(const struct pc_option *options);

/* For programs: a line of NAME, VALUES, METHOD and HELP for each option, with tabs between. VALUES
 * is the placeholder, with :LOW:HIGH after it for a number, or "on|off" for a flag. METHOD is
 * "any", "default" or "paper". */
void pc_print_options_table(const struct pc_option *options);
