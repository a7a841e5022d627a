/* Where a tracked mesh has slid along the surface, its vertices no longer lie on the pattern that
 * they had in the reference frame. This moves them back. */
#pragma once

#include "deform/displacement_field.h"
#include "methods/refine/appearance.h"
#include "render/blend.h"

/* Starts zeroed. */
struct pc_sliding {
    struct pc_displacement_field field;
    pc_vec3 *now[2], *then[2]; /* tones, and room to smooth them */
    float *qualities;
};

/* Moves the relief's base over the coarse mesh. The blender is prepared for the relief's mesh. */
void pc_correct_sliding(struct pc_sliding *slider, struct pc_displacement_map *relief,
                        const struct pc_mesh *coarse, const struct pc_blender *blender,
                        const pc_colour *reference, float weight);
void pc_sliding_free(struct pc_sliding *slider);
