/* A picture's size, as a user types it. */
#pragma once

#include "base/error.h"

/* Reads the value of --size, such as "800x600". */
bool pc_parse_size(const char *text, int *width, int *height, struct pc_error *err);
