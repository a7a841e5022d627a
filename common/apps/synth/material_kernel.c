/* The numbers in this file are a drawing: places are metres on the figure of anatomy.c. */
#include "apps/synth/material.h"

#include "apps/synth/body_sdf.h"
#include "apps/synth/noise_lanes.h"

static const struct pc_fabric MARBLE = {
    0.075F, {225, 200, 150}, {{200, 50, 45}, {40, 150, 80}, {40, 70, 180}}};
static const pc_vec3 BELT = {50, 32, 28}, GOLD = {240, 195, 70}, WHITE = {245, 242, 235};
static const pc_vec3 LEAF = {70, 135, 50}, STRAW = {200, 190, 95}, AUTUMN = {235, 80, 50};
static const pc_vec3 BLUSH = {228, 135, 118}, LIPS = {185, 65, 70};
static const pc_vec3 ORANGE = {250, 120, 20}, BLUE = {30, 90, 210};

/* A fine mottle over everything gives stereo a hold between the blots. */
static const float GRAIN_SIZE = 0.014F, CLOTH_GRAIN = 0.2F, SKIN_GRAIN = 0.05F;

struct brush {
    uint32_t key;
    bool is_plain, has_trousers;
    const struct pc_outfit *outfit;
    pc_lanes3 at;
    pc_floats aside; /* from the plane of symmetry */
    pc_floats footprint, grain;
};

/* How much of a pixel lies where `depth`, in metres, is positive. */
static pc_floats inside(const struct brush *brush, pc_floats depth)
{
    return pc_lanes_clamp(0.5F + depth / brush->footprint, 0, 1);
}

/* Paints an ink over a colour, where `depth` is positive. */
static pc_lanes3 over(const struct brush *brush, pc_lanes3 colour, pc_vec3 ink, pc_floats depth)
{
    return pc_lanes_mix(colour, pc_splat3(ink), inside(brush, depth));
}

/* The depth within a band of some coordinate. */
static pc_floats band(pc_floats place, float middle, float half_width)
{
    return half_width - pc_lanes_abs(place - middle);
}

/* The depth within an ellipse seen from the front, and within its mirror image. */
static pc_floats oval(pc_floats aside, pc_floats y, pc_vec2 centre, float width, float height)
{
    pc_floats across = (aside - centre.x) * (2 / width), up = (y - centre.y) * (2 / height);
    return (1.0F - pc_lanes_sqrt(across * across + up * up)) * (height / 2);
}

static pc_lanes3 skin(const struct brush *brush)
{
    return pc_scale3(pc_splat3(brush->outfit->skin), 1.0F + SKIN_GRAIN * brush->grain);
}

static pc_lanes3 printed(const struct brush *brush, const struct pc_fabric *fabric)
{
    if (brush->is_plain)
        return pc_splat3(fabric->ground);
    /* Later inks lie on top, so they cover less. A field changes by about 1 over `reach`. */
    float reach = 0.7F * fabric->size;
    pc_lanes3 blots = pc_lanes_noise(brush->key, brush->at, fabric->size);
    pc_lanes3 colour = pc_splat3(fabric->ground);
    colour = over(brush, colour, fabric->inks[0], (blots.x - 0.1F) * reach);
    colour = over(brush, colour, fabric->inks[1], (blots.y - 0.25F) * reach);
    colour = over(brush, colour, fabric->inks[2], (blots.z - 0.38F) * reach);
    return pc_scale3(colour, 1.0F + CLOTH_GRAIN * brush->grain);
}

static pc_lanes3 face(const struct brush *brush)
{
    pc_floats x = brush->aside, y = brush->at.y;
    pc_floats arch = y + 10.0F * (x - 0.036F) * (x - 0.036F), smile = y - 9.0F * x * x;
    pc_floats cheek = oval(x, y, (pc_vec2){0.045F, 1.577F}, 0.06F, 0.06F);
    pc_lanes3 colour =
        pc_lanes_mix(skin(brush), pc_splat3(BLUSH), pc_lanes_smoothstep(0, 0.05F, cheek));
    colour = over(brush, colour, brush->outfit->hair,
                  oval(x, arch, (pc_vec2){0.034F, 1.634F}, 0.038F, 0.005F));
    colour = over(brush, colour, BELT, oval(x, y, (pc_vec2){0.033F, 1.613F}, 0.033F, 0.014F));
    colour = over(brush, colour, WHITE, oval(x, y, (pc_vec2){0.032F, 1.611F}, 0.027F, 0.011F));
    colour = over(brush, colour, BELT, oval(x, y, (pc_vec2){0.031F, 1.612F}, 0.013F, 0.013F));
    colour = over(brush, colour, LIPS, oval(x, smile, (pc_vec2){0, 1.547F}, 0.05F, 0.014F));
    return over(brush, colour, WHITE, oval(x, smile, (pc_vec2){0, 1.548F}, 0.034F, 0.003F));
}

static pc_lanes3 head(const struct brush *brush)
{
    pc_lanes3 p = brush->at, combed = {p.x, 0.4F * p.y, 0.2F * p.z};
    pc_floats hairline = 1.535F + 0.085F * pc_lanes_smoothstep(-0.04F, -0.005F, p.z) +
                         0.06F * pc_lanes_smoothstep(0.02F, 0.09F, p.z) -
                         0.1F * pc_lanes_abs(p.x - 0.015F);
    pc_floats strands = 1.0F + 0.5F * pc_lanes_noise(brush->key, combed, 0.008F).y;
    pc_lanes3 colour = pc_lanes_mix(skin(brush), face(brush), inside(brush, p.z - 0.03F));
    return pc_lanes_mix(colour, pc_scale3(pc_splat3(brush->outfit->hair), strands),
                        inside(brush, p.y - hairline));
}

static pc_lanes3 arm(const struct brush *brush)
{
    const float cuff = 0.385F, bangle = 0.495F, knuckles = 0.625F, finger = 0.018F;
    pc_vec3 shoulder = pc_dancer_pivot(PC_DANCER_ARM);
    pc_floats along = 0.776F * (brush->aside - shoulder.x) - 0.63F * (brush->at.y - shoulder.y);
    pc_floats across = brush->at.z - finger * pc_lanes_floor(brush->at.z / finger + 0.5F);
    pc_floats crease = inside(brush, along - knuckles) * inside(brush, band(across, 0, 0.001F));
    pc_lanes3 bare = pc_scale3(skin(brush), 1.0F - 0.4F * crease);
    pc_lanes3 colour =
        pc_lanes_mix(printed(brush, &brush->outfit->blouse), bare, inside(brush, along - cuff));
    colour = over(brush, colour, brush->outfit->blouse.inks[2], band(along, cuff, 0.012F));
    return over(brush, colour, GOLD, band(along, bangle, 0.007F));
}

static pc_lanes3 belted(const struct brush *brush, pc_lanes3 colour)
{
    pc_floats buckle =
        oval(brush->aside, brush->at.y, (pc_vec2){0, PC_SKIRT_WAIST}, 0.044F, 0.034F);
    colour = over(brush, colour, BELT, band(brush->at.y, PC_SKIRT_WAIST, 0.02F));
    return over(brush, colour, GOLD, pc_lanes_min(buckle, brush->at.z));
}

static pc_lanes3 blouse(const struct brush *brush)
{
    pc_lanes3 from_throat = pc_sub3(brush->at, pc_splat3((pc_vec3){0, 1.485F, 0.03F}));
    pc_floats collar = 0.1F - pc_lanes_sqrt(pc_dot3(from_throat, from_throat));
    pc_lanes3 colour =
        pc_lanes_mix(printed(brush, &brush->outfit->blouse), skin(brush), inside(brush, collar));
    return belted(brush,
                  over(brush, colour, brush->outfit->blouse.inks[2], band(collar, 0, 0.006F)));
}

static pc_lanes3 skirt(const struct brush *brush)
{
    pc_floats braid = band(brush->at.y, PC_SKIRT_HEM + 0.035F, 0.008F);
    return belted(brush, over(brush, printed(brush, &brush->outfit->skirt), GOLD, braid));
}

static pc_lanes3 leg(const struct brush *brush)
{
    pc_floats y = brush->at.y;
    pc_lanes3 colour = brush->has_trousers ? belted(brush, printed(brush, &brush->outfit->skirt))
                                           : pc_lanes_mix(printed(brush, &brush->outfit->leggings),
                                                          skin(brush), inside(brush, 0.17F - y));
    pc_lanes3 shoe = pc_scale3(pc_splat3(brush->outfit->shoes), 1.0F + CLOTH_GRAIN * brush->grain);
    colour = pc_lanes_mix(colour, shoe, inside(brush, 0.085F - y));
    return over(brush, colour, WHITE, 0.018F - y);
}

static pc_lanes3 ball(const struct brush *brush)
{
    pc_lanes3 p = brush->at;
    pc_lanes3 colour = pc_lanes_mix(over(brush, pc_splat3(GOLD), BLUE, p.z),
                                    over(brush, pc_splat3(ORANGE), WHITE, p.x), inside(brush, p.y));
    return pc_scale3(over(brush, colour, BELT, band(p.y, 0, 0.008F)),
                     1.0F + CLOTH_GRAIN * brush->grain);
}

static pc_lanes3 marble(const struct brush *brush)
{
    return printed(brush, &MARBLE);
}

/* Grass is green and dry by turns, and what stands higher has red leaves too. */
static pc_lanes3 plant(const struct brush *brush)
{
    pc_lanes3 fields = pc_lanes_noise(brush->key, brush->at, 0.11F);
    pc_floats red =
        pc_lanes_smoothstep(0.1F, 0.4F, fields.y) * pc_lanes_smoothstep(0.5F, 0.9F, brush->at.y);
    pc_lanes3 colour =
        pc_lanes_mix(pc_splat3(LEAF), pc_splat3(STRAW), pc_lanes_smoothstep(-0.1F, 0.7F, fields.x));
    return pc_scale3(pc_lanes_mix(colour, pc_splat3(AUTUMN), red), 1.2F + 0.7F * fields.z);
}

/* Gives a part to those of the lanes still `left` that lie in its region. Few runs of lanes touch
 * more than one part. */
static void dress(const struct brush *brush, pc_lanes3 (*part)(const struct brush *),
                  pc_mask region, pc_mask *left, pc_lanes3 *colour)
{
    region &= *left;
    if (!pc_any(region))
        return;
    pc_lanes3 own = part(brush);
    *colour = (pc_lanes3){pc_select(region, own.x, colour->x), pc_select(region, own.y, colour->y),
                          pc_select(region, own.z, colour->z)};
    *left &= pc_not(region);
}

static pc_lanes3 person(const struct brush *brush)
{
    pc_lanes3 colour = pc_splat3(WHITE);
    pc_floats y = brush->at.y;
    pc_mask left = pc_at_most(y, y);
    dress(brush, head, pc_less(pc_splat(1.48F), y), &left, &colour);
    dress(brush, arm, pc_less(pc_splat(0.32F), brush->aside), &left, &colour);
    dress(brush, blouse, pc_less(pc_splat(PC_SKIRT_WAIST), y), &left, &colour);
    if (!brush->has_trousers)
        dress(brush, skirt, pc_less(pc_splat(PC_SKIRT_HEM - 0.006F), y), &left, &colour);
    dress(brush, leg, left, &left, &colour);
    return colour;
}

static pc_mask from_vertex(int first, pc_floats vertex)
{
    return pc_at_most(pc_splat((float)first), vertex);
}

/* Goes through the scene's pieces from the last to the first. */
static pc_lanes3 colour_of(struct brush *brush, const struct pc_scene *scene, pc_floats vertex)
{
    pc_lanes3 colour = pc_splat3(WHITE);
    pc_mask left = from_vertex(0, vertex);
    pc_mask is_ball = from_vertex(scene->subject_vertices, vertex) &
                      pc_not(from_vertex(scene->mesh.vertex_count, vertex));
    dress(brush, plant, from_vertex(scene->first_plant_vertex, vertex), &left, &colour);
    dress(brush, ball, is_ball, &left, &colour);
    for (int p = scene->person_count - 1; p >= 0; p--) {
        brush->outfit = &scene->people[p].character.outfit;
        brush->has_trousers = scene->people[p].character.physique.trousers;
        dress(brush, person, from_vertex(scene->people[p].first_vertex, vertex), &left, &colour);
    }
    dress(brush, marble, left, &left, &colour);
    return colour;
}

void PC_KERNEL(pc_material_kernel)(const void *context, struct pc_fragments *fragments)
{
    const struct pc_materials *materials = context;
    const struct pc_scene *scene = materials->scene;
    struct brush brush = {.key = pc_hash((uint32_t)scene->params.seed, 0),
                          .is_plain = scene->params.plain};
    for (int first = 0; first < fragments->count; first += PC_LANES) {
        if (scene->params.shape == PC_SCENE_GEM) { /* unlit, so that its colours are exact */
            pc_lanes_set_colour(fragments, first,
                                pc_lanes_interpolate(scene->gem_colours, fragments, first));
            continue;
        }
        brush.at = pc_lanes_interpolate(scene->rest.positions, fragments, first);
        brush.aside = pc_lanes_abs(brush.at.x);
        brush.footprint = pc_load(&fragments->footprints[first]);
        brush.grain = pc_lanes_noise(brush.key + 1, brush.at, GRAIN_SIZE).x *
                      pc_lanes_smoothstep(1.5F * GRAIN_SIZE, 0.5F * GRAIN_SIZE, brush.footprint);

        pc_floats light = pc_lanes_light(materials->brightness, fragments, first);
        pc_floats vertex = pc_to_floats(pc_load_ints(&fragments->corners[0][first]));
        pc_lanes_set_colour(fragments, first, pc_scale3(colour_of(&brush, scene, vertex), light));
    }
}
