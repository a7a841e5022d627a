/* UVs for a mesh, and the size of the texture that goes on them. */
#pragma once

#include "camera/cameras.h"
#include "methods/texture/heads.h"

/* Gives the mesh UVs in the unit square that nowhere overlap, with gutters for a texture of `size`
 * texels a side. Its area must be positive and finite. The faces of `heads`, which may be NULL,
 * get more texels. Returns the number of charts. */
int pc_make_atlas(struct pc_mesh *mesh, int size, const struct pc_heads *heads);

/* The area of the mesh's triangles in UV space; 0 without UVs, or if one is not a sane number. */
float pc_uv_area(const struct pc_mesh *mesh);

/* The side at which a texel is a little finer than a pixel: on the mesh's UVs if they have any
 * area, else on an atlas yet to be made. */
int pc_suitable_texture_size(const struct pc_cameras *cameras, const struct pc_mesh *mesh);
