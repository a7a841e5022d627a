/* The colour of a surface, as a robust blend of the cameras that see it. */
#pragma once

#include "mesh/fill.h"
#include "render/visibility.h"

enum { PC_FARTHEST_EDGE = 32 }; /* the most that an edge distance can be */

/* One camera's part in a frame. */
struct pc_blend_view {
    const struct pc_camera *camera;
    const struct pc_raster *raster;
    const struct pc_image *picture;
    pc_vec3 gain;
    float spread; /* pixels from a point to each of four samples round it, or 0 for one sample */

    /* For each cell of the raster, the half cells to the nearest place where a pixel may show
     * something else: the outline, a depth edge, the mask's edge or the picture's border. */
    uint8_t *edge_distance, *spare_row;
};

/* Starts zeroed, but for the radius. */
struct pc_blender {
    float radius; /* metres to average over; 0 is what suits the points */

    int count;
    struct pc_blend_view *views;
    float pixel_size; /* metres on the subject, in a typical camera */
    float *scratch;   /* for each thread */

    pc_vec3 *colours; /* of the vertices */
    float *qualities;
    struct pc_filler filler;
};

/* Gives the mesh colours. It has normals, and its visibilities are up to date; their rasters may be
 * shrunk. `masks` may be NULL. A camera's pixels are multiplied by its gain; NULL leaves them.
 * What no camera sees well is filled smoothly from its neighbours, or grey if it has none. */
void pc_blend_vertices(struct pc_blender *blender, struct pc_mesh *mesh,
                       const struct pc_cameras *cameras,
                       const struct pc_vertex_visibility *visibilities,
                       const struct pc_image_set *pictures, const struct pc_image_set *masks,
                       const pc_vec3 *gains);
void pc_blender_free(struct pc_blender *blender);

/* For other points of the surface: prepare once a frame, with arguments as above that stay alive,
 * then blend, from any number of OpenMP threads. Colours run from 0 to 255. A quality is 0 for a
 * point unseen, about 1 for one seen squarely by a typical camera, and more from nearer. */
void pc_blender_prepare(struct pc_blender *blender, const struct pc_mesh *mesh,
                        const struct pc_cameras *cameras,
                        const struct pc_vertex_visibility *visibilities,
                        const struct pc_image_set *pictures, const struct pc_image_set *masks,
                        const pc_vec3 *gains);
void pc_blend_points(const struct pc_blender *blender, const pc_vec3 *positions,
                     const pc_vec3 *normals, int count, pc_vec3 *colours, float *qualities);

/* Floats of scratch that the kernel needs for each camera. */
enum { PC_BLEND_SCRATCH = 8 * PC_MAX_LANES };

PC_DECLARE_KERNEL(pc_edge_distance_kernel, struct pc_blend_view *view, const struct pc_image *mask);
PC_DECLARE_KERNEL(pc_blend_kernel, const struct pc_blender *blender, const pc_vec3 *positions,
                  const pc_vec3 *normals, int count, pc_vec3 *colours, float *qualities);
