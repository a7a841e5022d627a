/* The people in a take: each one's build, clothes, way of dancing and route. */
#pragma once

#include "apps/synth/dance.h"

enum { PC_MAX_ACTORS = 2, PC_MAX_BYSTANDERS = 6 };

/* A procedural pattern: a base colour and three inks, in spots about `size` across. */
struct pc_fabric {
    float size;
    pc_vec3 ground, inks[3];
};

struct pc_outfit {
    struct pc_fabric blouse, skirt, leggings;
    pc_vec3 skin, hair, shoes;
};

enum pc_route { PC_ROUTE_STAY, PC_ROUTE_PAIR, PC_ROUTE_ROUND };

struct pc_character {
    const char *prefix; /* of the joints' names */
    struct pc_physique physique;
    struct pc_outfit outfit;
    struct pc_dance_style style;
    enum pc_route route;
    int place; /* among those on the route */
    bool leaves;
};

struct pc_character_params {
    int variant; /* 0 is the usual dancer */
    bool trousers, partner, leaves;
    int bystanders;
};

/* The actors come first, and then the bystanders. */
struct pc_character pc_make_character(const struct pc_character_params *params, uint32_t key,
                                      int person);

/* Poses the person, and carries them along their route. */
void pc_character_pose(const struct pc_character *character, float time,
                       struct pc_bone_transform bones[PC_DANCER_BONES]);
