#include "methods/refine/witnesses.h"

#include "base/memory.h"
#include "render/gains.h"

enum { SHRINK = 2 }; /* visibility at half the resolution is as good */

void pc_witnesses_init(struct pc_witnesses *witnesses, const struct pc_rig *rig,
                       const struct pc_mesh *mesh)
{
    *witnesses = (struct pc_witnesses){
        .rig = rig,
        .items = PC_NEW(struct pc_witness, rig->count),
        .sights = PC_NEW(struct pc_sight, rig->count),
        .gains = PC_NEW(pc_vec3, rig->count),
    };
    for (int c = 0; c < rig->count; c++) {
        witnesses->items[c].camera = &rig->cameras[c];
        witnesses->sights[c].raster.shrink = SHRINK;
    }
    pc_sights_suit(witnesses->sights, rig->count, mesh);
}

void pc_witnesses_free(struct pc_witnesses *witnesses)
{
    int count = witnesses->rig ? witnesses->rig->count : 0;
    for (int c = 0; c < count; c++) {
        pc_pyramid_free(&witnesses->items[c].pyramid);
        free(witnesses->items[c].weights);
    }
    pc_sights_free(witnesses->sights, count);
    PC_FREE(witnesses->items, witnesses->gains);
}

static void weigh_vertices(struct pc_witnesses *witnesses, int c, const struct pc_relief *relief)
{
    const struct pc_sight *sight = &witnesses->sights[c];
    const struct pc_image *mask = witnesses->masks ? &witnesses->masks->images[c] : NULL;
    int count = relief->mesh.vertex_count;
    float *weights = PC_RESERVE(witnesses->items[c].weights, pc_padded(count));
    if (!sight->seen_count || (mask && !pc_image_bytes(mask)))
        PC_ZERO(weights, count);
    else
        PC_DISPATCH(pc_witness_kernel)(sight, mask, count, relief->unit, weights);
}

void pc_witnesses_look(struct pc_witnesses *witnesses, const struct pc_relief *relief)
{
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < witnesses->rig->count; c++) {
        pc_sight_look(&witnesses->sights[c], &witnesses->rig->cameras[c], &relief->mesh);
        weigh_vertices(witnesses, c, relief);
    }
}

void pc_witnesses_start(struct pc_witnesses *witnesses, const struct pc_views *pictures,
                        const struct pc_views *masks, const struct pc_relief *relief, float range)
{
    witnesses->masks = masks;
    pc_witnesses_look(witnesses, relief);
    pc_estimate_gains(witnesses->rig, witnesses->sights, relief->mesh.vertex_count, pictures,
                      witnesses->gains);
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < witnesses->rig->count; c++) {
        struct pc_witness *witness = &witnesses->items[c];
        const struct pc_raster *raster = &witnesses->sights[c].raster;
        float pixels = relief->unit * pc_camera_focal(witness->camera) /
                       pc_distance(witness->camera->centre, relief->centre);
        struct pc_window box = {
            raster->window.left * raster->shrink, raster->window.top * raster->shrink,
            raster->window.width * raster->shrink, raster->window.height * raster->shrink};
        box = pc_window_grown(box,
                              (int)pc_minf(range * pixels, PC_MAX_IMAGE_SIDE) + 2 * raster->shrink);
        witness->level_offset = log2f(pc_clampf(pixels, 1.0F / 16, 16));
        witness->is_useful =
            witnesses->sights[c].seen_count > 0 &&
            pc_pyramid_build(&witness->pyramid, &pictures->images[c], box, witnesses->gains[c]);
    }
}
