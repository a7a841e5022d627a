/* Procedural solid textures for clothes, skin and hair, as functions of a point at rest. They are
 * antialiased: edges are as soft as a pixel is wide, and grain finer than a pixel fades out. */
#pragma once

#include "apps/synth/scene.h"
#include "render/draw.h"

struct pc_materials {
    const struct pc_scene *scene;
    const float *brightness; /* of the light at each vertex */
};

/* Shaders for pc_draw_mesh, whose context is a pc_materials. */
PC_DECLARE_KERNEL(pc_face_kernel, const void *context, struct pc_fragments *fragments);
PC_DECLARE_KERNEL(pc_material_kernel, const void *context, struct pc_fragments *fragments);

/* With the shader that suits the scene. */
struct pc_shader pc_materials_shader(const struct pc_materials *materials);

/* What a camera whose pixels span `footprint` metres sees at each vertex. */
void pc_materials_colour_vertices(const struct pc_materials *materials, float footprint,
                                  pc_colour *colours);
