/* The numbers in this file are modelled by eye, in metres on the figure of figure.c. */
#include "apps/synth/material.h"

#include "apps/synth/noise_lanes.h"

static const struct pc_fabric MARBLE = {
    0.075F, {225, 200, 150}, {{200, 50, 45}, {40, 150, 80}, {40, 70, 180}}};
static const pc_vec3 BELT = {50, 32, 28}, GOLD = {240, 195, 70}, WHITE = {245, 242, 235};
static const pc_vec3 LEAF = {70, 135, 50}, STRAW = {200, 190, 95}, AUTUMN = {235, 80, 50};
static const pc_vec3 BLUSH = {228, 135, 118}, LIPS = {185, 65, 70};
static const pc_vec3 ORANGE = {250, 120, 20}, BLUE = {30, 90, 210};

/* Fine noise over everything gives stereo some texture between the spots. */
static const float GRAIN_SIZE = 0.014F, CLOTH_GRAIN = 0.2F, SKIN_GRAIN = 0.05F;

struct fragment {
    uint32_t key;
    bool is_plain, has_trousers;
    const struct pc_outfit *outfit;
    pc_lanes3 at;
    pc_floats aside; /* from the plane of symmetry */
    pc_floats footprint, grain;
};

/* How much of a pixel lies where `depth`, in metres, is positive. */
static pc_floats coverage(const struct fragment *fragment, pc_floats depth)
{
    return pc_lanes_clamp(0.5F + depth / fragment->footprint, 0, 1);
}

/* Paints an ink over a colour, where `depth` is positive. */
static pc_lanes3 over(const struct fragment *fragment, pc_lanes3 colour, pc_vec3 ink,
                      pc_floats depth)
{
    return pc_lanes_mix(colour, pc_splat3(ink), coverage(fragment, depth));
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

static pc_lanes3 skin(const struct fragment *fragment)
{
    return pc_scale3(pc_splat3(fragment->outfit->skin), 1.0F + SKIN_GRAIN * fragment->grain);
}

static pc_lanes3 printed(const struct fragment *fragment, const struct pc_fabric *fabric)
{
    if (fragment->is_plain)
        return pc_splat3(fabric->ground);
    /* Later inks lie on top, so they cover less. A field changes by about 1 over `reach`. */
    float reach = 0.7F * fabric->size;
    pc_lanes3 spots = pc_lanes_noise(fragment->key, fragment->at, fabric->size);
    pc_lanes3 colour = pc_splat3(fabric->ground);
    colour = over(fragment, colour, fabric->inks[0], (spots.x - 0.1F) * reach);
    colour = over(fragment, colour, fabric->inks[1], (spots.y - 0.25F) * reach);
    colour = over(fragment, colour, fabric->inks[2], (spots.z - 0.38F) * reach);
    return pc_scale3(colour, 1.0F + CLOTH_GRAIN * fragment->grain);
}

static pc_lanes3 face(const struct fragment *fragment)
{
    pc_floats x = fragment->aside, y = fragment->at.y;
    pc_floats arch = y + 10.0F * (x - 0.036F) * (x - 0.036F), smile = y - 9.0F * x * x;
    pc_floats cheek = oval(x, y, (pc_vec2){0.045F, 1.577F}, 0.06F, 0.06F);
    pc_lanes3 colour =
        pc_lanes_mix(skin(fragment), pc_splat3(BLUSH), pc_lanes_smoothstep(0, 0.05F, cheek));
    colour = over(fragment, colour, fragment->outfit->hair,
                  oval(x, arch, (pc_vec2){0.034F, 1.634F}, 0.038F, 0.005F));
    colour = over(fragment, colour, BELT, oval(x, y, (pc_vec2){0.033F, 1.613F}, 0.033F, 0.014F));
    colour = over(fragment, colour, WHITE, oval(x, y, (pc_vec2){0.032F, 1.611F}, 0.027F, 0.011F));
    colour = over(fragment, colour, BELT, oval(x, y, (pc_vec2){0.031F, 1.612F}, 0.013F, 0.013F));
    colour = over(fragment, colour, LIPS, oval(x, smile, (pc_vec2){0, 1.547F}, 0.05F, 0.014F));
    return over(fragment, colour, WHITE, oval(x, smile, (pc_vec2){0, 1.548F}, 0.034F, 0.003F));
}

static pc_lanes3 head(const struct fragment *fragment)
{
    pc_lanes3 p = fragment->at, combed = {p.x, 0.4F * p.y, 0.2F * p.z};
    pc_floats hairline = 1.535F + 0.085F * pc_lanes_smoothstep(-0.04F, -0.005F, p.z) +
                         0.06F * pc_lanes_smoothstep(0.02F, 0.09F, p.z) -
                         0.1F * pc_lanes_abs(p.x - 0.015F);
    pc_floats strands = 1.0F + 0.5F * pc_lanes_noise(fragment->key, combed, 0.008F).y;
    pc_lanes3 colour =
        pc_lanes_mix(skin(fragment), face(fragment), coverage(fragment, p.z - 0.03F));
    return pc_lanes_mix(colour, pc_scale3(pc_splat3(fragment->outfit->hair), strands),
                        coverage(fragment, p.y - hairline));
}

static pc_lanes3 arm(const struct fragment *fragment)
{
    const float cuff = 0.385F, bangle = 0.495F, knuckles = 0.625F, finger = 0.018F;
    pc_vec3 shoulder = pc_dancer_pivot(PC_DANCER_ARM);
    pc_floats along =
        0.776F * (fragment->aside - shoulder.x) - 0.63F * (fragment->at.y - shoulder.y);
    pc_floats across = fragment->at.z - finger * pc_lanes_floor(fragment->at.z / finger + 0.5F);
    pc_floats crease =
        coverage(fragment, along - knuckles) * coverage(fragment, band(across, 0, 0.001F));
    pc_lanes3 bare = pc_scale3(skin(fragment), 1.0F - 0.4F * crease);
    pc_lanes3 colour = pc_lanes_mix(printed(fragment, &fragment->outfit->blouse), bare,
                                    coverage(fragment, along - cuff));
    colour = over(fragment, colour, fragment->outfit->blouse.inks[2], band(along, cuff, 0.012F));
    return over(fragment, colour, GOLD, band(along, bangle, 0.007F));
}

static pc_lanes3 belted(const struct fragment *fragment, pc_lanes3 colour)
{
    pc_floats buckle =
        oval(fragment->aside, fragment->at.y, (pc_vec2){0, PC_SKIRT_WAIST}, 0.044F, 0.034F);
    colour = over(fragment, colour, BELT, band(fragment->at.y, PC_SKIRT_WAIST, 0.02F));
    return over(fragment, colour, GOLD, pc_lanes_min(buckle, fragment->at.z));
}

static pc_lanes3 blouse(const struct fragment *fragment)
{
    pc_lanes3 from_throat = pc_sub3(fragment->at, pc_splat3((pc_vec3){0, 1.485F, 0.03F}));
    pc_floats collar = 0.1F - pc_lanes_sqrt(pc_dot3(from_throat, from_throat));
    pc_lanes3 colour = pc_lanes_mix(printed(fragment, &fragment->outfit->blouse), skin(fragment),
                                    coverage(fragment, collar));
    return belted(fragment, over(fragment, colour, fragment->outfit->blouse.inks[2],
                                 band(collar, 0, 0.006F)));
}

static pc_lanes3 skirt(const struct fragment *fragment)
{
    pc_floats braid = band(fragment->at.y, PC_SKIRT_HEM + 0.035F, 0.008F);
    return belted(fragment,
                  over(fragment, printed(fragment, &fragment->outfit->skirt), GOLD, braid));
}

static pc_lanes3 leg(const struct fragment *fragment)
{
    pc_floats y = fragment->at.y;
    pc_lanes3 colour = fragment->has_trousers
                           ? belted(fragment, printed(fragment, &fragment->outfit->skirt))
                           : pc_lanes_mix(printed(fragment, &fragment->outfit->leggings),
                                          skin(fragment), coverage(fragment, 0.17F - y));
    pc_lanes3 shoe =
        pc_scale3(pc_splat3(fragment->outfit->shoes), 1.0F + CLOTH_GRAIN * fragment->grain);
    colour = pc_lanes_mix(colour, shoe, coverage(fragment, 0.085F - y));
    return over(fragment, colour, WHITE, 0.018F - y);
}

static pc_lanes3 ball(const struct fragment *fragment)
{
    pc_lanes3 p = fragment->at;
    pc_lanes3 colour =
        pc_lanes_mix(over(fragment, pc_splat3(GOLD), BLUE, p.z),
                     over(fragment, pc_splat3(ORANGE), WHITE, p.x), coverage(fragment, p.y));
    return pc_scale3(over(fragment, colour, BELT, band(p.y, 0, 0.008F)),
                     1.0F + CLOTH_GRAIN * fragment->grain);
}

static pc_lanes3 marble(const struct fragment *fragment)
{
    return printed(fragment, &MARBLE);
}

/* Grass is green and dry by turns, and what stands higher has red leaves too. */
static pc_lanes3 plant(const struct fragment *fragment)
{
    pc_lanes3 fields = pc_lanes_noise(fragment->key, fragment->at, 0.11F);
    pc_floats red =
        pc_lanes_smoothstep(0.1F, 0.4F, fields.y) * pc_lanes_smoothstep(0.5F, 0.9F, fragment->at.y);
    pc_lanes3 colour =
        pc_lanes_mix(pc_splat3(LEAF), pc_splat3(STRAW), pc_lanes_smoothstep(-0.1F, 0.7F, fields.x));
    return pc_scale3(pc_lanes_mix(colour, pc_splat3(AUTUMN), red), 1.2F + 0.7F * fields.z);
}

/* Shades those of the lanes still `left` that lie in a part's region. Few runs of lanes touch more
 * than one part. */
static void shade_part(const struct fragment *fragment, pc_lanes3 (*part)(const struct fragment *),
                       pc_mask region, pc_mask *left, pc_lanes3 *colour)
{
    region &= *left;
    if (!pc_any(region))
        return;
    pc_lanes3 own = part(fragment);
    *colour = (pc_lanes3){pc_select(region, own.x, colour->x), pc_select(region, own.y, colour->y),
                          pc_select(region, own.z, colour->z)};
    *left &= pc_not(region);
}

static pc_lanes3 person(const struct fragment *fragment)
{
    pc_lanes3 colour = pc_splat3(WHITE);
    pc_floats y = fragment->at.y;
    pc_mask left = pc_at_most(y, y);
    shade_part(fragment, head, pc_less(pc_splat(1.48F), y), &left, &colour);
    shade_part(fragment, arm, pc_less(pc_splat(0.32F), fragment->aside), &left, &colour);
    shade_part(fragment, blouse, pc_less(pc_splat(PC_SKIRT_WAIST), y), &left, &colour);
    if (!fragment->has_trousers)
        shade_part(fragment, skirt, pc_less(pc_splat(PC_SKIRT_HEM - 0.006F), y), &left, &colour);
    shade_part(fragment, leg, left, &left, &colour);
    return colour;
}

static pc_mask from_vertex(int first, pc_floats vertex)
{
    return pc_at_most(pc_splat((float)first), vertex);
}

/* Goes through the scene's pieces from the last to the first. */
static pc_lanes3 colour_of(struct fragment *fragment, const struct pc_scene *scene,
                           pc_floats vertex)
{
    pc_lanes3 colour = pc_splat3(WHITE);
    pc_mask left = from_vertex(0, vertex);
    pc_mask is_ball = from_vertex(scene->subject_vertices, vertex) &
                      pc_not(from_vertex(scene->mesh.vertex_count, vertex));
    shade_part(fragment, plant, from_vertex(scene->first_plant_vertex, vertex), &left, &colour);
    shade_part(fragment, ball, is_ball, &left, &colour);
    for (int p = scene->person_count - 1; p >= 0; p--) {
        fragment->outfit = &scene->people[p].character.outfit;
        fragment->has_trousers = scene->people[p].character.physique.trousers;
        shade_part(fragment, person, from_vertex(scene->people[p].first_vertex, vertex), &left,
                   &colour);
    }
    shade_part(fragment, marble, left, &left, &colour);
    return colour;
}

void PC_KERNEL(pc_material_kernel)(const void *context, struct pc_fragments *fragments)
{
    const struct pc_materials *materials = context;
    const struct pc_scene *scene = materials->scene;
    struct fragment fragment = {.key = pc_hash((uint32_t)scene->params.seed, 0),
                                .is_plain = scene->params.plain};
    for (int first = 0; first < fragments->count; first += PC_LANES) {
        if (scene->params.shape == PC_SCENE_GEM) { /* unlit, so that its colours are exact */
            pc_lanes_set_colour(fragments, first,
                                pc_lanes_interpolate(scene->gem_colours, fragments, first));
            continue;
        }
        fragment.at = pc_lanes_interpolate(scene->rest.positions, fragments, first);
        fragment.aside = pc_lanes_abs(fragment.at.x);
        fragment.footprint = pc_load(&fragments->footprints[first]);
        fragment.grain =
            pc_lanes_noise(fragment.key + 1, fragment.at, GRAIN_SIZE).x *
            pc_lanes_smoothstep(1.5F * GRAIN_SIZE, 0.5F * GRAIN_SIZE, fragment.footprint);

        pc_floats light = pc_lanes_light(materials->brightness, fragments, first);
        pc_floats vertex = pc_to_floats(pc_load_ints(&fragments->corners[0][first]));
        pc_lanes_set_colour(fragments, first,
                            pc_scale3(colour_of(&fragment, scene, vertex), light));
    }
}
