/* A z-buffer: which triangle a camera sees at each pixel of the mesh's box, and how far away.
 * Vertices get the full lens distortion and edges stay straight, which suits small triangles. */
#pragma once

#include "base/machine.h"
#include "camera/camera.h"
#include "image/image.h"
#include "mesh/mesh.h"

/* Starts zeroed, but for the first two fields. One thread draws it: give each camera its own. */
struct pc_raster {
    int shrink;      /* keep every shrink-th pixel each way; 0 means 1 */
    bool cull_backs; /* back-face culling: quicker, and the same for a closed mesh */

    pc_vec3 *projected;      /* each vertex: x and y in whole-picture pixels, and depth */
    struct pc_window window; /* of cells; cell (i, j) is the pixel (shrink i, shrink j) */
    int stride;
    float *inverse_depth; /* 0 where there is nothing */
    int32_t *triangles;   /* -1 where there is nothing */
};

/* A triangle with a corner behind the camera is left out. */
void pc_rasterise(struct pc_raster *raster, const struct pc_camera *camera,
                  const struct pc_mesh *mesh);
void pc_raster_free(struct pc_raster *raster);

/* Where cell (i, j) of the window is in `inverse_depth` and `triangles`. */
static inline int pc_raster_cell(const struct pc_raster *raster, int i, int j)
{
    return (j - raster->window.top) * raster->stride + i - raster->window.left;
}

/* The pixels that the window stands for, and `margin` more all round. */
static inline struct pc_window pc_raster_pixels(const struct pc_raster *raster, float margin)
{
    int shrink = raster->shrink;
    struct pc_window cells = raster->window;
    return pc_window_grown((struct pc_window){cells.left * shrink, cells.top * shrink,
                                              cells.width * shrink, cells.height * shrink},
                           (int)pc_minf(margin, PC_MAX_IMAGE_SIDE) + 2 * shrink);
}

/* The cell nearest to a pixel position, or -1 outside the window. */
static inline int pc_raster_find(const struct pc_raster *raster, float x, float y)
{
    float scale = 1 / (float)raster->shrink;
    int i = (int)pc_clampf(x * scale + 1.5F, 0, PC_MAX_IMAGE_SIDE + 1) - 1;
    int j = (int)pc_clampf(y * scale + 1.5F, 0, PC_MAX_IMAGE_SIDE + 1) - 1;
    return pc_window_holds(raster->window, i, j) ? pc_raster_cell(raster, i, j) : -1;
}

/* True if something was drawn at a pixel position. */
static inline bool pc_raster_covers(const struct pc_raster *raster, float x, float y)
{
    int cell = pc_raster_find(raster, x, y);
    return cell >= 0 && raster->triangles[cell] >= 0;
}

/* True if something lies more than `bias` metres before a projected point. */
static inline bool pc_raster_occludes(const struct pc_raster *raster, pc_vec3 projected, float bias)
{
    int cell = pc_raster_find(raster, projected.x, projected.y);
    return cell >= 0 && raster->inverse_depth[cell] * (projected.z - bias) > 1;
}

/* Perspective-correct barycentric coordinates of a pixel position in a drawn triangle. */
pc_vec3 pc_raster_barycentrics(const struct pc_raster *raster, pc_triangle triangle, float x,
                               float y);

/* The drawn pixels, as a window of the camera's picture. The raster must not be shrunk. */
void pc_raster_mask(const struct pc_raster *raster, const struct pc_camera *camera,
                    struct pc_image *mask);

PC_DECLARE_KERNEL(pc_raster_kernel, struct pc_raster *raster, const struct pc_mesh *mesh);
PC_DECLARE_KERNEL(pc_projected_box_kernel, const pc_vec3 *projected, int count, pc_box *box);
