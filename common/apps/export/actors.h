/* Each actor's own share of a result, as if they had been captured alone. */
#pragma once

#include "base/error.h"

/* All but the first two may be NULL. Bindings go with a template, and meshes need both. */
struct pc_result_files {
    const char *body, *poses, *tracks;
    const char *bindings, *template, *meshes;
    const char *texture; /* the name, or a pattern of names, for the meshes to give */
};

/* Writes FOLDER/NAME/ for each actor, with the files that pc-actors(1) lists. */
bool pc_split_actors(const struct pc_result_files *files, const char *folder, struct pc_error *err);
