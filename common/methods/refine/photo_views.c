#include "methods/refine/photo_views.h"

#include "base/memory.h"
#include "image/decoded_picture.h"
#include "render/gains.h"

enum { SHRINK = 2 }; /* visibility at half the resolution is as good */

void pc_photo_views_init(struct pc_photo_views *views, const struct pc_cameras *cameras,
                         const struct pc_mesh *mesh)
{
    *views = (struct pc_photo_views){
        .cameras = cameras,
        .items = PC_NEW(struct pc_photo_view, cameras->count),
        .visibilities = PC_NEW(struct pc_vertex_visibility, cameras->count),
        .gains = PC_NEW(pc_vec3, cameras->count),
    };
    for (int c = 0; c < cameras->count; c++) {
        views->items[c].camera = &cameras->items[c];
        views->visibilities[c].raster.shrink = SHRINK;
    }
    pc_visibilities_cull(views->visibilities, cameras->count, mesh);
}

void pc_photo_views_free(struct pc_photo_views *views)
{
    int count = views->cameras ? views->cameras->count : 0;
    for (int c = 0; c < count; c++) {
        pc_pyramid_free(&views->items[c].pyramid);
        PC_FREE(views->items[c].weights, views->shifted[c]);
    }
    pc_visibilities_free(views->visibilities, count);
    PC_FREE(views->items, views->gains, views->seen_by);
}

void pc_photo_views_shift(struct pc_photo_views *views, const struct pc_vertex_shifts *shifts)
{
    for (int c = 0; c < views->cameras->count; c++)
        views->items[c].shifts =
            shifts && shifts->camera_count ? &shifts->items[c * shifts->vertex_count] : NULL;
}

struct pc_mesh pc_photo_view_mesh(struct pc_photo_views *views, int camera,
                                  const struct pc_mesh *mesh)
{
    const pc_vec3 *shifts = views->items[camera].shifts;
    struct pc_mesh exposed = *mesh;
    if (shifts)
        exposed.positions = PC_RESERVE(views->shifted[camera], pc_padded(mesh->vertex_count));
    for (int v = 0; shifts && v < mesh->vertex_count; v++)
        exposed.positions[v] = pc_add(mesh->positions[v], shifts[v]);
    return exposed;
}

static void update_weights(struct pc_photo_views *views, int c,
                           const struct pc_displacement_map *map)
{
    const struct pc_vertex_visibility *visibility = &views->visibilities[c];
    const struct pc_image *mask = views->masks ? &views->masks->images[c] : NULL;
    int count = map->mesh.vertex_count;
    float *weights = PC_RESERVE(views->items[c].weights, pc_padded(count));
    if (!visibility->seen_count || (mask && !pc_image_bytes(mask)))
        PC_ZERO(weights, count);
    else
        PC_DISPATCH(pc_view_weights_kernel)(visibility, mask, count, map->unit, weights);
}

void pc_photo_views_update(struct pc_photo_views *views, const struct pc_displacement_map *map)
{
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < views->cameras->count; c++) {
        struct pc_mesh exposed = pc_photo_view_mesh(views, c, &map->mesh);
        pc_find_visibility(&views->visibilities[c], &views->cameras->items[c], &exposed);
        update_weights(views, c, map);
    }
    int count = map->mesh.vertex_count;
    pc_camera_bits *seen_by = PC_RESERVE(views->seen_by, count);
    PC_ZERO(seen_by, count);
    for (int c = 0; c < views->cameras->count; c++) {
        const float *weights = views->items[c].weights;
        for (int v = 0; v < count; v++)
            seen_by[v] |= pc_camera_bit(c) & -(pc_camera_bits)(weights[v] > 0);
    }
}

void pc_photo_views_start(struct pc_photo_views *views, struct pc_image_set *pictures,
                          const struct pc_image_set *masks, const struct pc_displacement_map *map,
                          float range)
{
    pc_vec3 centre = pc_mesh_middle(&map->base);
    struct pc_window boxes[PC_MAX_CAMERAS];
    views->masks = masks;
    pc_photo_views_update(views, map);
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < views->cameras->count; c++) {
        struct pc_photo_view *view = &views->items[c];
        float pixels =
            map->unit * pc_camera_focal(view->camera) / pc_distance(view->camera->centre, centre);
        view->level_offset = log2f(pc_clampf(pixels, 1.0F / 16, 16));
        boxes[c] = pc_raster_pixels(&views->visibilities[c].raster, range * pixels);
        pc_convert_window(&pictures->images[c], boxes[c]);
    }
    pc_estimate_gains(views->cameras, views->visibilities, map->mesh.vertex_count, pictures,
                      views->gains);
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < views->cameras->count; c++)
        views->items[c].is_usable = views->visibilities[c].seen_count > 0 &&
                                    pc_pyramid_build(&views->items[c].pyramid, &pictures->images[c],
                                                     boxes[c], views->gains[c]);
}
