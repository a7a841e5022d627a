/* A rest shape from the key frames of a take. The template is fitted to each of them, what they
 * show is brought back to the start pose, and one shape is solved for; and then all that again. */
#pragma once

#include "skeleton/skin.h"
#include "tracking/source.h"

struct pc_key_footage {
    struct pc_source_paths paths; /* its pictures are those of the key frames alone */
    const char *poses;
    int origin; /* the frame of the body's start */
};

/* Improves the positions and colours of the skin's template. */
bool pc_find_rest_shape(struct pc_skin *skin, const struct pc_key_footage *footage, int rounds,
                        struct pc_error *err);
