/* Steadies the refinement over time, from the frames on both sides. The motion of the coarse mesh
 * is left alone: only what refinement added to it is averaged. */
#pragma once

#include "methods/refine/relief.h"

enum { PC_STEADY_CONTEXT = 2, PC_STEADY_WINDOW = 2 * PC_STEADY_CONTEXT + 1 };

/* Starts zeroed. */
struct pc_steadier {
    int added, taken;
    struct pc_held_relief {
        struct pc_mesh coarse; /* subdivided; with normals */
        float unit;
        float *heights, *variances; /* in units, and square units */
        pc_vec3 *slides;
    } held[PC_STEADY_WINDOW];
    struct pc_mesh result;
};

/* `coarse` is the relief's base before any sliding. The result has the relief's colours. */
void pc_steadier_add(struct pc_steadier *steadier, const struct pc_mesh *coarse,
                     const struct pc_relief *relief);

/* The next result, once the frames after it have come or `ended` says that they will not; else
 * NULL. `frames` is how far a well-seen height stays useful; 0 uses no other frame. */
struct pc_mesh *pc_steadier_take(struct pc_steadier *steadier, float frames, bool ended);
void pc_steadier_free(struct pc_steadier *steadier);
