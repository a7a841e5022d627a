/* Filters the refinement over time, from the frames on both sides. The motion of the coarse mesh is
 * left alone: only what refinement added to it is averaged. */
#pragma once

#include "deform/untangle.h"
#include "methods/refine/displacement.h"

enum { PC_TEMPORAL_RADIUS = 2, PC_TEMPORAL_WINDOW = 2 * PC_TEMPORAL_RADIUS + 1 };

/* Starts zeroed. */
struct pc_temporal_filter {
    int added, taken;
    struct pc_buffered_frame {
        struct pc_mesh coarse; /* subdivided; with normals */
        float unit;
        float *heights, *variances; /* in units, and square units */
        pc_vec3 *slides;
    } buffered[PC_TEMPORAL_WINDOW];
    struct pc_mesh result;
    struct pc_untangler *untangler;
    int *moved_in; /* scratch space */
    pc_vec3 *unfolded;
};

/* `coarse` is the map's base before any sliding. The result has the map's colours. */
void pc_temporal_filter_add(struct pc_temporal_filter *filter, const struct pc_mesh *coarse,
                            const struct pc_displacement_map *map);

/* The next result, once the frames after it have come or `ended` says that they will not; else
 * NULL. `frames` is how far a well-seen height stays useful; 0 uses no other frame. */
struct pc_mesh *pc_temporal_filter_take(struct pc_temporal_filter *filter, float frames,
                                        bool ended);
void pc_temporal_filter_free(struct pc_temporal_filter *filter);
