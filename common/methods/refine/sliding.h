/* Where a tracked mesh has slid along the surface, its vertices no longer lie on the pattern that
 * they had in the reference frame. This moves them back. */
#pragma once

#include "deform/displacement_field.h"
#include "methods/refine/appearance.h"
#include "render/blend.h"

/* Starts zeroed. */
struct pc_sliding {
    struct pc_displacement_field field;
    pc_vec3 *current[2], *reference_colours[2]; /* log colours, and room to blur them */
    float *qualities;
};

/* Moves the map's base over the coarse mesh. The blender is prepared for the map's mesh. */
void pc_correct_sliding(struct pc_sliding *sliding, struct pc_displacement_map *map,
                        const struct pc_mesh *coarse, const struct pc_blender *blender,
                        const pc_colour *reference, float weight);
void pc_sliding_free(struct pc_sliding *sliding);
