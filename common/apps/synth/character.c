#include "apps/synth/character.h"

#include "base/memory.h"
#include "math/noise.h"

static const struct pc_outfit USUAL_OUTFIT = {
    .blouse = {0.036F, {238, 226, 196}, {{20, 120, 150}, {240, 160, 30}, {30, 50, 110}}},
    .skirt = {0.048F, {190, 35, 50}, {{90, 20, 70}, {245, 130, 50}, {250, 225, 190}}},
    .leggings = {0.028F, {45, 50, 120}, {{90, 60, 160}, {60, 140, 200}, {200, 190, 230}}},
    .skin = {226, 168, 132},
    .hair = {84, 48, 28},
    .shoes = {205, 45, 40},
};

/* What people wear: dull and dark colours as often as bright ones. */
static const pc_vec3 PALETTE[] = {{30, 30, 36},   {60, 80, 130},  {200, 40, 40},   {120, 120, 124},
                                  {230, 200, 60}, {40, 110, 70},  {232, 230, 224}, {110, 70, 45},
                                  {70, 160, 210}, {130, 60, 140}, {180, 160, 120}};
static const pc_vec3 DARKEST_SKIN = {105, 68, 48}, FAIREST_HAIR = {205, 170, 105};

/* The pair circle each other on an ellipse, and are nearest at the ends of its short axis. */
static const float PAIR_LONG_AXIS = 0.85F, PAIR_SHORT_AXIS = 0.5F, PAIR_RATE = 1.0F;

/* Bystanders go round between the actors and the cameras, each in a lane of their own. */
static const float FIRST_LANE = 2.1F, LANE_WIDTH = 0.2F, WALKING_SPEED = 1.1F;

/* Far enough to be wholly beyond the wall, on a heading that passes between the usual cameras. */
static const pc_vec3 EXIT = {7, 0, -2.3F};
static const float SECONDS_AWAY = 8;

enum { PHYSIQUE_KEY, OUTFIT_KEY, STYLE_KEY, PERSON_KEY };

static float about_one(uint32_t key, int which, float spread)
{
    return 1 + spread * pc_signed_uniform(key, which);
}

static pc_vec3 palette_colour(uint32_t number)
{
    return PALETTE[number % PC_COUNT(PALETTE)];
}

/* From nearly plain to boldly printed. */
static struct pc_fabric random_fabric(uint32_t key, pc_vec3 ground)
{
    struct pc_fabric fabric = {.size = 0.06F * about_one(key, 3, 0.6F), .ground = ground};
    for (int i = 0; i < 3; i++)
        fabric.inks[i] =
            pc_lerp(ground, palette_colour(pc_hash(key, i)), pc_square(pc_uniform(key, 4)));
    return fabric;
}

/* The two actors of a variant have no base colour in common. */
static struct pc_outfit random_outfit(uint32_t variant, int actor)
{
    uint32_t key = pc_hash(pc_hash(variant, OUTFIT_KEY), actor);
    uint32_t first = pc_hash(variant, OUTFIT_KEY) % PC_COUNT(PALETTE) + 3 * (uint32_t)actor;
    return (struct pc_outfit){
        random_fabric(pc_hash(key, 0), palette_colour(first)),
        random_fabric(pc_hash(key, 1), palette_colour(first + 1)),
        random_fabric(pc_hash(key, 2), palette_colour(first + 2)),
        pc_lerp(USUAL_OUTFIT.skin, DARKEST_SKIN, pc_uniform(key, 3)),
        pc_lerp(PALETTE[0], FAIREST_HAIR, pc_square(pc_uniform(key, 4))),
        palette_colour(pc_hash(key, 5)),
    };
}

static struct pc_physique random_physique(uint32_t key)
{
    return (struct pc_physique){.height = about_one(key, 0, 0.08F),
                                .legs = about_one(key, 1, 0.06F),
                                .arms = about_one(key, 2, 0.1F),
                                .girth = 0.08F + about_one(key, 3, 0.18F)};
}

static struct pc_dance_style random_style(uint32_t key)
{
    return (struct pc_dance_style){.tempo = about_one(key, 0, 0.3F),
                                   .turning = 1.8F * pc_signed_uniform(key, 1),
                                   .wandering = 1,
                                   .knees = 0.2F + about_one(key, 2, 0.6F),
                                   .arms = 0.4F + about_one(key, 3, 0.7F),
                                   .bow = 0.7F * pc_uniform(key, 4),
                                   .squat = 0.6F * pc_uniform(key, 5)};
}

struct pc_character pc_make_character(const struct pc_character_params *params, uint32_t key,
                                      int person)
{
    int actors = 1 + params->partner;
    bool is_partner = params->partner && person == 1;
    uint32_t own = pc_hash((uint32_t)params->variant, PERSON_KEY + person);
    struct pc_character character = {
        .prefix = "",
        .physique = {.height = 1, .legs = 1, .arms = 1, .girth = 1},
        .outfit = USUAL_OUTFIT,
        .style = {.tempo = 1, .turning = 1, .wandering = 1, .knees = 1, .arms = 1}};
    if (params->variant || is_partner)
        character.outfit = random_outfit((uint32_t)params->variant, is_partner);
    if (params->variant || person > 0) {
        character.physique = random_physique(pc_hash(own, PHYSIQUE_KEY));
        character.style = random_style(pc_hash(own, STYLE_KEY));
    }
    character.physique.trousers = params->trousers || is_partner;
    character.style.key = person ? pc_hash(key, person) : key;
    character.leaves = params->leaves && person == 0;
    character.place = person < actors ? person : person - actors;
    if (person >= actors) {
        character.route = PC_ROUTE_ROUND;
    } else if (params->partner) {
        character.route = PC_ROUTE_PAIR;
        character.prefix = is_partner ? "ben:" : "anna:";
        character.style.wandering = 0;
    }
    return character;
}

static pc_vec3 place_on_route(const struct pc_character *character, float time)
{
    if (character->route == PC_ROUTE_PAIR) {
        float angle = PAIR_RATE * pc_eased_time(time) + PC_PI * (float)character->place;
        return (pc_vec3){PAIR_LONG_AXIS * cosf(angle), 0, PAIR_SHORT_AXIS * sinf(angle)};
    }
    if (character->route == PC_ROUTE_ROUND) {
        float radius = FIRST_LANE + LANE_WIDTH * (float)character->place;
        float speed = character->place % 2 ? -WALKING_SPEED : WALKING_SPEED;
        float angle = 2 * PC_PI * pc_uniform(character->style.key, -1) + speed / radius * time;
        return (pc_vec3){radius * sinf(angle), 0, radius * cosf(angle)};
    }
    return (pc_vec3){0};
}

void pc_character_pose(const struct pc_character *character, float time,
                       struct pc_bone_transform bones[PC_DANCER_BONES])
{
    pc_dance(&character->style, &character->physique, time, bones);
    pc_vec3 place = place_on_route(character, time);
    if (character->leaves && time < SECONDS_AWAY)
        place = pc_add_scaled(place, EXIT, pc_square(sinf(PC_PI * time / SECONDS_AWAY)));
    for (int b = 0; b < PC_DANCER_BONES; b++)
        bones[b].translation = pc_add(bones[b].translation, place);
}
