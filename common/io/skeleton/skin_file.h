/* A rigged template on disk: a body, a mesh, and a table of bindings. See perfcap-streams(5). */
#pragma once

#include "base/options.h"
#include "skeleton/skin.h"

struct pc_skin_paths {
    const char *body, *template, *bindings;
};

#define PC_SKIN_OPTIONS(paths)                                                                     \
    PC_REQUIRED("body", &(paths)->body, "FILE", "the actors at the first frame"),                  \
        PC_REQUIRED("template", &(paths)->template, "FILE", "their coloured mesh, from pc-rig"),   \
        PC_REQUIRED("bindings", &(paths)->bindings, "FILE", "its weights, from pc-rig")

/* Free the skin even on failure. */
bool pc_read_skin(const struct pc_skin_paths *paths, struct pc_skin *skin, struct pc_error *err);

/* Counts all the rows, and keeps the first `max_count`. */
bool pc_read_bindings(const char *path, const struct pc_skeleton *body, int max_count,
                      struct pc_binding *bindings, int *count, struct pc_error *err);
bool pc_write_bindings(const char *path, const struct pc_skin *skin, struct pc_error *err);

/* rigidity.txt: replaces the rigidity of each of the skin's bindings. */
bool pc_read_rigidity(const char *path, struct pc_skin *skin, struct pc_error *err);
