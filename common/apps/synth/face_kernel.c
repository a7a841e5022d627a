/* Bare skin has only faint pores and blotches. Markers or a random pattern are painted over it. */
#include "apps/synth/material.h"
#include "apps/synth/noise_lanes.h"

static const pc_vec3 SKIN = {215, 160, 130}, PAINT = {45, 35, 40};
static const float PORE = 0.0012F, BLOTCH = 0.005F, SPECKLE = 0.0025F;
static const float MARKER_SPACING = 0.012F, MARKER_RADIUS = 0.0013F;

static pc_floats from_marker(pc_floats x)
{
    return x - (pc_lanes_floor(x * (1 / MARKER_SPACING)) + 0.5F) * MARKER_SPACING;
}

static pc_floats paint_at(enum pc_complexion complexion, uint32_t key, pc_lanes3 at,
                          pc_floats footprint)
{
    if (complexion == PC_SKIN_PATTERN)
        return 0.8F * pc_lanes_smoothstep(-0.3F, 0.5F, pc_lanes_noise(key + 2, at, SPECKLE).x);
    pc_floats x = from_marker(at.x), y = from_marker(at.y);
    pc_floats inside = (MARKER_RADIUS - pc_lanes_sqrt(x * x + y * y)) / footprint;
    return complexion == PC_SKIN_MARKERS ? pc_lanes_smoothstep(-1, 1, inside) : pc_splat(0);
}

void PC_KERNEL(pc_face_kernel)(const void *context, struct pc_fragments *fragments)
{
    const struct pc_materials *materials = context;
    const struct pc_scene *scene = materials->scene;
    uint32_t key = pc_hash((uint32_t)scene->params.seed, 0);
    for (int first = 0; first < fragments->count; first += PC_LANES) {
        pc_lanes3 at = pc_lanes_interpolate(scene->rest.positions, fragments, first);
        pc_floats footprint = pc_load(&fragments->footprints[first]);
        pc_floats pores = pc_lanes_noise(key, at, PORE).x *
                          pc_lanes_smoothstep(1.5F * PORE, 0.5F * PORE, footprint);
        pc_floats light = pc_lanes_light(materials->brightness, fragments, first) *
                          (1.0F + 0.04F * pores + 0.025F * pc_lanes_noise(key + 1, at, BLOTCH).x);
        pc_lanes3 colour = pc_lanes_mix(pc_splat3(SKIN), pc_splat3(PAINT),
                                        paint_at(scene->params.complexion, key, at, footprint));
        pc_lanes_set_colour(fragments, first, pc_scale3(colour, light));
    }
}
