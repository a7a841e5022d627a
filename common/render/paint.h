/* Drawing a mesh into a picture with smooth edges. A shader says what colour the surface is. */
#pragma once

#include "render/raster.h"

/* A point of the surface that the camera sees. */
struct pc_fragment {
    pc_triangle corners;
    pc_vec3 weights; /* of the corners */
    float footprint; /* what a pixel spans there, in metres */
    bool is_back;    /* the triangle faces away */
};

/* A vertex attribute at the fragment. */
static inline pc_vec3 pc_interpolate(const pc_vec3 *values, const struct pc_fragment *at)
{
    const int *corner = at->corners.corner;
    pc_vec3 sum = pc_scale(values[corner[0]], at->weights.x);
    sum = pc_add_scaled(sum, values[corner[1]], at->weights.y);
    return pc_add_scaled(sum, values[corner[2]], at->weights.z);
}

struct pc_paint {
    pc_vec3 (*shader)(const void *context, const struct pc_fragment *at); /* gives 0 to 255 */
    const void *context;
    float opacity;
};

/* Blends the mesh over a whole RGB picture of the camera's size, on the calling thread. The raster
 * is scratch space. */
void pc_paint_mesh(struct pc_raster *raster, const struct pc_camera *camera,
                   const struct pc_mesh *mesh, const struct pc_paint *paint,
                   struct pc_image *picture);

/* The camera that sees the same view in a picture of another size. */
struct pc_camera pc_camera_resized(const struct pc_camera *camera, int width, int height);
