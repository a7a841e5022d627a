/* A scene of Gaussians as a table. See pc-scene(1). */
#pragma once

#include "base/error.h"
#include "gauss/medium.h"

/* "-" is standard input or output. Free the medium even on failure. */
bool pc_load_medium(const char *path, struct pc_medium *medium, struct pc_error *err);
bool pc_save_medium(const char *path, const struct pc_medium *medium, struct pc_error *err);
