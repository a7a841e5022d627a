/* Characters and their clip as core glTF 2.0. See perfcap-exports(5). */
#pragma once

#include "apps/export/animation.h"

/* Each picture is a file, a folder with one for each frame, or NULL. */
struct pc_character_maps {
    const char *colour, *normals;
    int frame;
};

bool pc_write_characters(const struct pc_animation *clip, const struct pc_character_maps *maps,
                         const char *path, struct pc_warnings *warnings, struct pc_error *err);
