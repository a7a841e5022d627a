/* A picture's size, as a user types it. */
#pragma once

#include "base/error.h"

/* Reads the value of --size, such as "800x600": for a picture to make, or for any. */
bool pc_parse_size(const char *text, int *width, int *height, struct pc_error *err);
bool pc_parse_any_size(const char *text, int *width, int *height, struct pc_error *err);
