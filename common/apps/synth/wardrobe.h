/* The colours of the scene's surfaces: clothes, skin and hair, as functions of a point at rest.
 * Edges are as soft as a pixel is wide, and grain that is finer than a pixel fades out. */
#pragma once

#include "apps/synth/scene.h"
#include "render/paint.h"

struct pc_wardrobe {
    const struct pc_scene *scene;
    const float *brightness; /* of the light at each vertex */
};

/* Shaders for pc_paint_mesh, whose context is a pc_wardrobe. */
PC_DECLARE_KERNEL(pc_face_kernel, const void *context, struct pc_fragments *fragments);
PC_DECLARE_KERNEL(pc_wardrobe_kernel, const void *context, struct pc_fragments *fragments);

/* With the shader that suits the scene. */
struct pc_paint pc_wardrobe_paint(const struct pc_wardrobe *wardrobe);

/* What a camera whose pixels span `footprint` metres sees at each vertex. */
void pc_wardrobe_colour_vertices(const struct pc_wardrobe *wardrobe, float footprint,
                                 pc_colour *colours);
