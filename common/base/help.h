/* Prints a table of options, for a terminal or for the manual. */
#pragma once

#include "base/options.h"

void pc_print_usage(const struct pc_command *command);
void pc_print_options(const struct pc_option *options);
void pc_print_options_markdown(const struct pc_option *options);
