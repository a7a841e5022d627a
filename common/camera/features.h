/* Where one picture shows points of the background. */
#pragma once

#include "base/memory.h"
#include "math/vector.h"

struct pc_feature {
    int id; /* the same point has the same one in all of a camera's pictures */
    pc_vec2 pixel;
};

/* Starts zeroed; free `items`. */
struct pc_features {
    int count;
    struct pc_feature *items;
};

static inline void pc_add_feature(struct pc_features *features, struct pc_feature feature)
{
    PC_RESERVE(features->items, features->count + 1);
    features->items[features->count++] = feature;
}
