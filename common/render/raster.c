#include "render/raster.h"

#include "base/memory.h"

/* The cells around the vertices that are before the camera, within its picture. */
static struct pc_window find_window(const struct pc_raster *raster, const struct pc_camera *camera,
                                    int vertex_count)
{
    pc_box box;
    PC_DISPATCH(pc_projected_box_kernel)(raster->projected, vertex_count, &box);
    float shrink = (float)raster->shrink;
    float left = ceilf(pc_maxf(box.low.x, 0) / shrink), top = ceilf(pc_maxf(box.low.y, 0) / shrink);
    float right = floorf(pc_minf(box.high.x, (float)camera->width - 1) / shrink);
    float bottom = floorf(pc_minf(box.high.y, (float)camera->height - 1) / shrink);
    if (!(left <= right && top <= bottom))
        return (struct pc_window){0};
    return (struct pc_window){(int)left, (int)top, (int)(right - left) + 1,
                              (int)(bottom - top) + 1};
}

void pc_rasterise(struct pc_raster *raster, const struct pc_camera *camera,
                  const struct pc_mesh *mesh)
{
    raster->shrink = pc_max(raster->shrink, 1);
    PC_RESERVE(raster->projected, mesh->vertex_count);
    pc_project_points(camera, mesh->positions, mesh->vertex_count, raster->projected);
    raster->window = find_window(raster, camera, mesh->vertex_count);
    raster->stride = pc_padded(raster->window.width);

    size_t cells = (size_t)raster->stride * (size_t)raster->window.height;
    PC_RESERVE(raster->inverse_depth, cells);
    PC_RESERVE(raster->triangles, cells);
    PC_ZERO(raster->inverse_depth, cells);
    pc_fill_bytes(raster->triangles, -1, cells * sizeof *raster->triangles);
    if (cells)
        PC_DISPATCH(pc_raster_kernel)(raster, mesh);
}

void pc_raster_free(struct pc_raster *raster)
{
    PC_FREE(raster->projected, raster->inverse_depth, raster->triangles);
    *raster = (struct pc_raster){0};
}

pc_vec3 pc_raster_barycentrics(const struct pc_raster *raster, pc_triangle triangle, float x,
                               float y)
{
    float weights[3], sum = 0;
    for (int c = 0; c < 3; c++) {
        pc_vec3 a = raster->projected[triangle.corner[(c + 1) % 3]];
        pc_vec3 b = raster->projected[triangle.corner[(c + 2) % 3]];
        float opposite_area = (a.x - x) * (b.y - y) - (b.x - x) * (a.y - y);
        sum += weights[c] = opposite_area / raster->projected[triangle.corner[c]].z;
    }
    return sum != 0 ? pc_scale((pc_vec3){weights[0], weights[1], weights[2]}, 1 / sum)
                    : (pc_vec3){1, 0, 0};
}

void pc_raster_mask(const struct pc_raster *raster, const struct pc_camera *camera,
                    struct pc_image *mask)
{
    struct pc_window window = raster->window;
    pc_image_shape_window(mask, PC_MASK, camera->width, camera->height, window);
    for (int y = window.top; y < window.top + window.height; y++) {
        const int32_t *triangles = &raster->triangles[pc_raster_cell(raster, window.left, y)];
        uint8_t *row = pc_pixel(mask, window.left, y);
        for (int x = 0; x < window.width; x++)
            row[x] = triangles[x] >= 0 ? 255 : 0;
    }
}
