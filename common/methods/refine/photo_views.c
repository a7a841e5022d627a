#include "methods/refine/photo_views.h"

#include "base/memory.h"
#include "render/gains.h"

enum { SHRINK = 2 }; /* visibility at half the resolution is as good */

void pc_photo_views_init(struct pc_photo_views *witnesses, const struct pc_cameras *cameras,
                         const struct pc_mesh *mesh)
{
    *witnesses = (struct pc_photo_views){
        .cameras = cameras,
        .items = PC_NEW(struct pc_photo_view, cameras->count),
        .visibilities = PC_NEW(struct pc_vertex_visibility, cameras->count),
        .gains = PC_NEW(pc_vec3, cameras->count),
    };
    for (int c = 0; c < cameras->count; c++) {
        witnesses->items[c].camera = &cameras->items[c];
        witnesses->visibilities[c].raster.shrink = SHRINK;
    }
    pc_visibilities_cull(witnesses->visibilities, cameras->count, mesh);
}

void pc_photo_views_free(struct pc_photo_views *witnesses)
{
    int count = witnesses->cameras ? witnesses->cameras->count : 0;
    for (int c = 0; c < count; c++) {
        pc_pyramid_free(&witnesses->items[c].pyramid);
        free(witnesses->items[c].weights);
    }
    pc_visibilities_free(witnesses->visibilities, count);
    PC_FREE(witnesses->items, witnesses->gains);
}

static void weigh_vertices(struct pc_photo_views *witnesses, int c,
                           const struct pc_displacement_map *relief)
{
    const struct pc_vertex_visibility *visibility = &witnesses->visibilities[c];
    const struct pc_image *mask = witnesses->masks ? &witnesses->masks->images[c] : NULL;
    int count = relief->mesh.vertex_count;
    float *weights = PC_RESERVE(witnesses->items[c].weights, pc_padded(count));
    if (!visibility->seen_count || (mask && !pc_image_bytes(mask)))
        PC_ZERO(weights, count);
    else
        PC_DISPATCH(pc_view_weights_kernel)(visibility, mask, count, relief->unit, weights);
}

void pc_photo_views_update(struct pc_photo_views *witnesses,
                           const struct pc_displacement_map *relief)
{
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < witnesses->cameras->count; c++) {
        pc_find_visibility(&witnesses->visibilities[c], &witnesses->cameras->items[c],
                           &relief->mesh);
        weigh_vertices(witnesses, c, relief);
    }
}

void pc_photo_views_start(struct pc_photo_views *witnesses, const struct pc_image_set *pictures,
                          const struct pc_image_set *masks,
                          const struct pc_displacement_map *relief, float range)
{
    witnesses->masks = masks;
    pc_photo_views_update(witnesses, relief);
    pc_estimate_gains(witnesses->cameras, witnesses->visibilities, relief->mesh.vertex_count,
                      pictures, witnesses->gains);
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < witnesses->cameras->count; c++) {
        struct pc_photo_view *witness = &witnesses->items[c];
        const struct pc_raster *raster = &witnesses->visibilities[c].raster;
        float pixels = relief->unit * pc_camera_focal(witness->camera) /
                       pc_distance(witness->camera->centre, relief->centre);
        struct pc_window box = {
            raster->window.left * raster->shrink, raster->window.top * raster->shrink,
            raster->window.width * raster->shrink, raster->window.height * raster->shrink};
        box = pc_window_grown(box,
                              (int)pc_minf(range * pixels, PC_MAX_IMAGE_SIDE) + 2 * raster->shrink);
        witness->level_offset = log2f(pc_clampf(pixels, 1.0F / 16, 16));
        witness->is_useful =
            witnesses->visibilities[c].seen_count > 0 &&
            pc_pyramid_build(&witness->pyramid, &pictures->images[c], box, witnesses->gains[c]);
    }
}
