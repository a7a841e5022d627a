/* An ellipsoid, and a ring of cameras that see it. */
#pragma once

#include "base/memory.h"
#include "camera/cameras.h"
#include "mesh/isosurface.h"
#include "render/raster.h"

/* With normals. `cells` lie across its longest axis. */
static inline struct pc_mesh make_ellipsoid(pc_vec3 radii, int cells)
{
    int side = cells + 4;
    float spacing = 2 * pc_maxf(radii.x, pc_maxf(radii.y, radii.z)) / (float)cells;
    float start = -0.5F * spacing * (float)(side - 1);
    float *values = PC_NEW(float, side *side *side), *value = values;
    for (int k = 0; k < side; k++)
        for (int j = 0; j < side; j++)
            for (int i = 0; i < side; i++)
                *value++ = 1 - pc_length((pc_vec3){(start + spacing * i) / radii.x,
                                                   (start + spacing * j) / radii.y,
                                                   (start + spacing * k) / radii.z});
    struct pc_mesh mesh = {0};
    struct pc_isosurface *surface = pc_isosurface_new();
    pc_isosurface_begin(surface, &mesh, (pc_vec3){start, start, start}, spacing);
    pc_isosurface_add(surface, (int[]){0, 0, 0}, (int[]){side, side, side}, values);
    pc_mesh_update_normals(&mesh);
    pc_isosurface_free(surface);
    free(values);
    return mesh;
}

static inline struct pc_mesh make_sphere(float radius, int cells)
{
    return make_ellipsoid((pc_vec3){radius, radius, radius}, cells);
}

/* Four metres from the origin, alternately above and below it. */
static inline struct pc_cameras make_ring(int count, int width, int height)
{
    struct pc_cameras cameras = {count, PC_NEW(struct pc_camera, count)};
    for (int c = 0; c < count; c++) {
        float angle = PC_PI * (float)(2 * c) / ((float)count + 0.5F);
        pc_vec3 eye =
            pc_scale(pc_unit((pc_vec3){cosf(angle), c % 2 ? 0.6F : -0.6F, sinf(angle)}), 4);
        cameras.items[c] = pc_camera_looking_at(eye, (pc_vec3){0}, (pc_vec3){0, 1, 0},
                                                (float)height, width, height);
    }
    return cameras;
}

static inline struct pc_image_set film_masks(const struct pc_cameras *cameras,
                                             const struct pc_mesh *mesh)
{
    struct pc_raster raster = {0};
    struct pc_image_set masks = {0};
    pc_image_set_shape(&masks, cameras->count);
    for (int c = 0; c < cameras->count; c++) {
        pc_rasterise(&raster, &cameras->items[c], mesh);
        pc_raster_mask(&raster, &cameras->items[c], &masks.images[c]);
    }
    pc_raster_free(&raster);
    return masks;
}

static inline pc_vec3 pattern(pc_vec3 p)
{
    return (pc_vec3){120 + 60 * sinf(25 * p.x + 9 * p.y), 120 + 60 * sinf(23 * p.y + 11 * p.z),
                     120 + 60 * sinf(27 * p.z + 7 * p.x)};
}

/* A patterned sphere, ray traced. */
static inline void film_sphere(const struct pc_camera *camera, float radius, float gain,
                               struct pc_image *picture)
{
    pc_image_shape(picture, PC_RGB, camera->width, camera->height);
    for (int y = 0; y < camera->height; y++)
        for (int x = 0; x < camera->width; x++) {
            pc_vec3 ray = pc_unit(pc_sub(pc_unproject(camera, (pc_vec3){x, y, 1}), camera->centre));
            float along = -pc_dot(ray, camera->centre);
            float inside = radius * radius + along * along - pc_dot(camera->centre, camera->centre);
            pc_vec3 hit = pc_add_scaled(camera->centre, ray, along - sqrtf(pc_maxf(inside, 0)));
            pc_colour colour = pc_colour_of(pc_scale(pattern(hit), inside > 0 ? gain : 0));
            memcpy(pc_pixel(picture, x, y), &colour, 3);
        }
}
