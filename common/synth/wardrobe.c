/* The numbers in this file are a drawing: places are metres on the figure of anatomy.c. */
#include "synth/wardrobe.h"

#include "synth/anatomy.h"
#include "synth/noise.h"

/* A ground and three inks, printed in blots about `size` across. */
struct print {
    float size;
    pc_vec3 ground, inks[3];
};

static const struct print BLOUSE = {
    0.036F, {238, 226, 196}, {{20, 120, 150}, {240, 160, 30}, {30, 50, 110}}};
static const struct print SKIRT = {
    0.048F, {190, 35, 50}, {{90, 20, 70}, {245, 130, 50}, {250, 225, 190}}};
static const struct print LEGGINGS = {
    0.028F, {45, 50, 120}, {{90, 60, 160}, {60, 140, 200}, {200, 190, 230}}};
static const struct print MARBLE = {
    0.075F, {225, 200, 150}, {{200, 50, 45}, {40, 150, 80}, {40, 70, 180}}};
static const pc_vec3 SKIN = {226, 168, 132}, HAIR = {84, 48, 28}, BELT = {50, 32, 28},
                     GOLD = {240, 195, 70}, SHOE = {205, 45, 40}, WHITE = {245, 242, 235};

static const float GRAIN_SIZE = 0.014F;

struct brush {
    uint32_t key;
    pc_vec3 at;
    float footprint;
};

/* How much of a pixel lies where `depth`, in metres, is positive. */
static float inside(const struct brush *brush, float depth)
{
    return pc_clampf(0.5F + depth / brush->footprint, 0, 1);
}

static pc_vec3 grainy(const struct brush *brush, pc_vec3 colour, float strength)
{
    strength *= pc_smoothstep(1.5F * GRAIN_SIZE, 0.5F * GRAIN_SIZE, brush->footprint);
    return pc_scale(colour, 1 + strength * pc_noise(brush->key + 1, brush->at, GRAIN_SIZE).x);
}

static pc_vec3 printed(const struct brush *brush, const struct print *print)
{
    /* Later inks lie on top, so they cover less. */
    static const float LEVELS[3] = {0.1F, 0.25F, 0.38F};
    pc_vec3 blots = pc_noise(brush->key, brush->at, print->size), colour = print->ground;
    for (int i = 0; i < 3; i++) {
        float depth = (pc_component(blots, i) - LEVELS[i]) * print->size * 0.7F;
        colour = pc_lerp(colour, print->inks[i], inside(brush, depth));
    }
    return colour;
}

/* An ellipse seen from the front, and its mirror image. */
static float oval(const struct brush *brush, float x, float y, float half_width, float half_height)
{
    float across = (fabsf(brush->at.x) - x) / half_width, up = (brush->at.y - y) / half_height;
    return inside(brush, (1 - sqrtf(across * across + up * up)) * half_height);
}

static pc_vec3 face(const struct brush *brush)
{
    float blush = pc_distance_squared((pc_vec3){fabsf(brush->at.x), brush->at.y, 0},
                                      (pc_vec3){0.045F, 1.575F, 0});
    pc_vec3 colour = pc_lerp(SKIN, (pc_vec3){228, 135, 118}, pc_smoothstep(9e-4F, -6e-4F, blush));
    colour = pc_lerp(colour, HAIR, oval(brush, 0.034F, 1.632F, 0.019F, 0.0033F));   /* brow */
    colour = pc_lerp(colour, BELT, oval(brush, 0.032F, 1.613F, 0.016F, 0.0075F));   /* lashes */
    colour = pc_lerp(colour, WHITE, oval(brush, 0.032F, 1.611F, 0.0135F, 0.0055F)); /* eye */
    colour = pc_lerp(colour, BELT, oval(brush, 0.031F, 1.6115F, 0.0062F, 0.0062F)); /* iris */
    colour = pc_lerp(colour, (pc_vec3){185, 65, 70}, oval(brush, 0, 1.546F, 0.022F, 0.0075F));
    return pc_lerp(colour, (pc_vec3){110, 35, 40}, oval(brush, 0, 1.547F, 0.02F, 0.001F));
}

static pc_vec3 head(const struct brush *brush)
{
    pc_vec3 p = brush->at;
    float hairline = 1.535F + 0.085F * pc_smoothstep(-0.04F, -0.005F, p.z) +
                     0.06F * pc_smoothstep(0.02F, 0.09F, p.z) - 0.1F * fabsf(p.x - 0.015F);
    float strands = pc_noise(brush->key, (pc_vec3){p.x, p.y * 0.4F, p.z * 0.2F}, 0.008F).y;
    return pc_lerp(p.z > 0.03F ? face(brush) : SKIN, pc_scale(HAIR, 1 + 0.5F * strands),
                   inside(brush, p.y - hairline));
}

static pc_vec3 arm(const struct brush *brush)
{
    const float cuff = 0.385F, wrist = 0.52F, knuckles = 0.625F, finger_width = 0.018F;
    pc_vec3 p = brush->at, shoulder = pc_dancer_pivot(PC_DANCER_ARM);
    float along = 0.776F * (fabsf(p.x) - shoulder.x) - 0.63F * (p.y - shoulder.y);
    if (along < wrist - 0.05F) {
        pc_vec3 sleeve =
            pc_lerp(printed(brush, &BLOUSE), BLOUSE.inks[2], inside(brush, along - cuff + 0.025F));
        return pc_lerp(sleeve, SKIN, inside(brush, along - cuff));
    }
    float between = fabsf(remainderf(p.z - 0.035F, finger_width));
    float crease = inside(brush, along - knuckles) * inside(brush, 0.001F - between);
    return pc_lerp(pc_scale(SKIN, 1 - 0.4F * crease), GOLD,
                   inside(brush, 0.007F - fabsf(along - wrist + 0.025F)));
}

static pc_vec3 trunk(const struct brush *brush)
{
    pc_vec3 p = brush->at;
    float collar = pc_distance(p, (pc_vec3){0, 1.47F, 0.035F}) - 0.098F;
    pc_vec3 colour = printed(brush, p.y > PC_SKIRT_WAIST ? &BLOUSE : &SKIRT);
    colour = pc_lerp(colour, BLOUSE.inks[2], inside(brush, 0.012F - collar));
    colour = pc_lerp(colour, SKIN, inside(brush, -collar));
    colour = pc_lerp(colour, GOLD, inside(brush, 0.008F - fabsf(p.y - PC_SKIRT_HEM - 0.035F)));
    colour = pc_lerp(colour, BELT, inside(brush, 0.02F - fabsf(p.y - PC_SKIRT_WAIST)));
    return p.z > 0 ? pc_lerp(colour, GOLD, oval(brush, 0, PC_SKIRT_WAIST, 0.022F, 0.017F)) : colour;
}

static pc_vec3 leg(const struct brush *brush)
{
    float y = brush->at.y;
    pc_vec3 colour = pc_lerp(printed(brush, &LEGGINGS), SKIN, inside(brush, 0.17F - y));
    colour = pc_lerp(colour, SHOE, inside(brush, 0.085F - y));
    colour = pc_lerp(colour, WHITE, inside(brush, 0.018F - y));
    return pc_lerp(colour, SKIRT.inks[0], inside(brush, y - PC_SKIRT_HEM + 0.008F));
}

pc_vec3 pc_figure_colour(uint32_t key, pc_vec3 rest, float footprint)
{
    const struct brush brush = {key, rest, footprint};
    if (rest.y > 1.48F)
        return grainy(&brush, head(&brush), 0.04F);
    if (fabsf(rest.x) > 0.32F)
        return grainy(&brush, arm(&brush), fabsf(rest.x) > 0.48F ? 0.08F : 0.2F);
    return grainy(&brush, rest.y > PC_SKIRT_HEM + 0.004F ? trunk(&brush) : leg(&brush),
                  rest.y > 1.39F ? 0.08F : 0.2F);
}

pc_vec3 pc_ball_colour(uint32_t key, pc_vec3 rest, float footprint)
{
    const struct brush brush = {key, rest, footprint};
    pc_vec3 upper = pc_lerp((pc_vec3){250, 120, 20}, WHITE, inside(&brush, rest.x));
    pc_vec3 lower = pc_lerp(GOLD, (pc_vec3){30, 90, 210}, inside(&brush, rest.z));
    pc_vec3 colour = pc_lerp(lower, upper, inside(&brush, rest.y));
    return grainy(&brush, pc_lerp(colour, BELT, inside(&brush, 0.008F - fabsf(rest.y))), 0.2F);
}

pc_vec3 pc_sphere_colour(uint32_t key, pc_vec3 rest, float footprint)
{
    const struct brush brush = {key, rest, footprint};
    return grainy(&brush, printed(&brush, &MARBLE), 0.2F);
}
