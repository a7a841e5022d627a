/* Bakes a texture from a set of views. */
#pragma once

#include "methods/texture/align.h"
#include "methods/texture/texels.h"

/* Starts zeroed. */
struct pc_baker {
    struct pc_texels texels;
    struct pc_alignment alignment;
    pc_colour *colours; /* of the texels, before any are inpainted */
    uint8_t *sureness;  /* of those: see inpaint.h */
    int frame_count;    /* of the latest views */
    struct pc_image texture;
};

/* The mesh has UVs and normals, and every view will be of its triangles. `heads` may be NULL. */
void pc_baker_init(struct pc_baker *baker, const struct pc_mesh *mesh, int size, float pixel_size,
                   const struct pc_heads *heads);
void pc_baker_free(struct pc_baker *baker);

/* Aligns the views, which are finished, and paints baker->texture. What they hide keeps the colours
 * of earlier calls, or else is inpainted. */
void pc_bake(struct pc_baker *baker, const struct pc_mesh *mesh, const struct pc_views *views);
