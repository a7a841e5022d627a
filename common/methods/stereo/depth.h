/* A camera's depths, on a grid of its pixels. */
#pragma once

#include <stddef.h>

#include "base/machine.h"
#include "camera/camera.h"
#include "image/sample.h"

/* Starts zeroed. Cell (i, j) is the pixel (i, j) << level. */
struct pc_depth_map {
    int level, width, height;
    float *inverse_depth; /* linear across a plane; 0 where it is unknown */
};

/* Sizes it, with nothing known. */
void pc_depth_clear(struct pc_depth_map *map, const struct pc_camera *camera, int level);

static inline float pc_inverse_depth_at(const struct pc_depth_map *map, int i, int j)
{
    return (unsigned)i < (unsigned)map->width && (unsigned)j < (unsigned)map->height
               ? map->inverse_depth[(ptrdiff_t)j * map->width + i]
               : 0;
}

/* Bilinear at a pixel position; 0 unless all four cells are known. */
static inline float pc_sample_inverse_depth(const struct pc_depth_map *map, float x, float y)
{
    float scale = 1 / (float)(1 << map->level);
    struct pc_bilinear at = pc_bilinear_at(pc_clampf(x * scale, -1, (float)map->width),
                                           pc_clampf(y * scale, -1, (float)map->height));
    int i = at.i, j = at.j;
    float a = pc_inverse_depth_at(map, i, j), b = pc_inverse_depth_at(map, i + 1, j);
    float c = pc_inverse_depth_at(map, i, j + 1), d = pc_inverse_depth_at(map, i + 1, j + 1);
    return pc_minf(pc_minf(a, b), pc_minf(c, d)) > 0 ? pc_bilinear_blend(at, a, b, c, d) : 0;
}

/* A depth for each of the camera's pixels, or 0. */
void pc_depth_picture(const struct pc_depth_map *map, const struct pc_camera *camera,
                      float *depths);

/* Each known cell becomes the mean of those around it that are within `jump` of it, or unknown if
 * those are few. With `grows`, an unknown cell takes on the surface beside it. */
void pc_depth_smooth(const struct pc_depth_map *from, float jump, bool grows,
                     struct pc_depth_map *to);

/* To the next finer level, which `to` is sized for. */
void pc_depth_upsample(const struct pc_depth_map *from, float jump, struct pc_depth_map *to);

PC_DECLARE_KERNEL(pc_smooth_row_kernel, const struct pc_depth_map *from, int j, float jump,
                  bool grows, float *row);
