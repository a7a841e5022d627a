/* Drawing a mesh into a picture, anti-aliased, with a fragment shader. */
#pragma once

#include "render/raster.h"

enum { PC_FRAGMENT_BATCH = 16 * PC_MAX_LANES };

/* Points of the surface that the camera sees. Those past the count are harmless to shade. */
struct pc_fragments {
    int count;
    int32_t triangles[PC_FRAGMENT_BATCH];
    int32_t corners[3][PC_FRAGMENT_BATCH]; /* the triangle's vertices */
    float weights[3][PC_FRAGMENT_BATCH];   /* barycentric */
    float footprints[PC_FRAGMENT_BATCH];   /* what a pixel spans there, in metres */
    float facings[PC_FRAGMENT_BATCH];      /* 1 for the triangle's front, and -1 for its back */
    float colours[3][PC_FRAGMENT_BATCH]; /* red, green and blue, from 0 to 255: the shader's job */
};

struct pc_shader {
    void (*shade)(const void *context, struct pc_fragments *fragments);
    const void *context;
    float opacity;
};

/* Blends the mesh over a whole RGB picture of the camera's size, on the calling thread. The raster
 * is scratch space. */
void pc_draw_mesh(struct pc_raster *raster, const struct pc_camera *camera,
                  const struct pc_mesh *mesh, const struct pc_shader *shader,
                  struct pc_image *picture);

/* Cell (2 x + 1, 2 y + 1) of the raster is the centre of pixel (x, y). */
PC_DECLARE_KERNEL(pc_draw_kernel, const struct pc_raster *raster, float focal,
                  const struct pc_mesh *mesh, const struct pc_shader *shader,
                  struct pc_image *picture);
