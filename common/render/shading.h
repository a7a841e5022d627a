/* The fragment shader of pc-render: Blinn-Phong, with lights that move with the camera. */
#pragma once

#include "render/draw.h"

enum pc_surface_look {
    PC_LOOK_SHADED,
    PC_LOOK_COLOURS,
    PC_LOOK_CHECKER,
    PC_LOOK_MASK,
    PC_LOOK_TEXTURE
};

struct pc_shader_inputs {
    enum pc_surface_look look;  /* not a mask */
    const struct pc_mesh *mesh; /* with normals, and with colours if they are to be shown */
    const struct pc_camera *camera;
    const pc_vec3 *checker_places;  /* for each vertex, in squares from the middle of the subject */
    float checker_size;             /* of a square, in metres */
    const struct pc_image *texture; /* RGB, for the mesh's UVs */
};

/* A shader for pc_draw_mesh, whose context is a pc_shader_inputs. */
PC_DECLARE_KERNEL(pc_shading_kernel, const void *context, struct pc_fragments *fragments);
