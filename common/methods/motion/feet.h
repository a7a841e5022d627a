/* Finding when a foot is planted, and where. */
#pragma once

#include "methods/motion/reel.h"

/* A joint of a foot. Heel and toe are planted and lifted each on its own. */
struct pc_sole {
    int joint;
    int next; /* the first frame that is still to be judged */
    bool is_planted;
    pc_vec3 anchor;
};

/* How many frames before and after its own pc_plant_sole reads. */
int pc_planting_reach(const struct pc_reel *reel);

/* Settles the `pull` and `hold` of a frame. Call it for each frame in turn. */
void pc_plant_sole(const struct pc_reel *reel, struct pc_sole *sole, pc_vec3 up, int index);
