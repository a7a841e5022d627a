#include "refine/witnesses.h"

#include "base/memory.h"
#include "render/gains.h"

/* Cosines between a normal and the view. From about 80 degrees a pattern is too squeezed to match.
 */
static const float LEAST_FACING = 0.13F, GOOD_FACING = 0.6F;

/* A pixel this near to a step of this many units in depth is partly of something else. It keeps
 * much of its weight, as the error of a surface that sticks out shows there first. */
static const float MARGIN = 1.5F, DEPTH_STEP = 12, EDGE_SHARE = 0.7F;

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

/* 1, cut down for each side on which a pixel nearby shows something much nearer or farther. */
static float clearance(const struct pc_raster *raster, pc_vec3 at, float unit)
{
    float weight = 1, step = DEPTH_STEP * unit;
    for (int side = 0; side < 4; side++) {
        int cell = pc_raster_find(raster, at.x + (side & 1 ? MARGIN : -MARGIN),
                                  at.y + (side & 2 ? MARGIN : -MARGIN));
        float nearness = cell < 0 ? 0 : raster->nearness[cell];
        if (nearness * (at.z - step) > 1 || nearness * (at.z + step) < 1)
            weight *= EDGE_SHARE;
    }
    return weight;
}

static void weigh_vertices(struct pc_witnesses *witnesses, int c, const struct pc_relief *relief)
{
    const struct pc_sight *sight = &witnesses->sights[c];
    const struct pc_image *mask = witnesses->masks ? &witnesses->masks->images[c] : NULL;
    float *weights = PC_RESERVE(witnesses->items[c].weights, relief->mesh.vertex_count);
    for (int v = 0; v < relief->mesh.vertex_count; v++) {
        float weight = pc_minf((sight->facing[v] - LEAST_FACING) / (GOOD_FACING - LEAST_FACING), 1);
        pc_vec3 at = sight->raster.projected[v];
        bool usable =
            weight > 0 && (!mask || pc_mask_at(mask, (int)(at.x + 0.5F), (int)(at.y + 0.5F)));
        weights[v] = usable ? weight * clearance(&sight->raster, at, relief->unit) : 0;
    }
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
    witnesses->pictures = pictures;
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
