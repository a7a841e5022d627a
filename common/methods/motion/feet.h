/* Foot contact detection, against foot skate: when a foot is planted, and where. */
#pragma once

#include "methods/motion/ring.h"

/* A joint of a foot. Heel and toe are planted and lifted each on its own. */
struct pc_foot_contact {
    int joint;
    int next; /* the first frame that is still to be judged */
    bool is_planted;
    pc_vec3 anchor;
};

/* How many frames before and after its own pc_plant_foot reads. */
int pc_planting_radius(const struct pc_pose_ring *ring);

/* Sets the `correction` and `contact` of a frame. Call it for each frame in turn. */
void pc_plant_foot(const struct pc_pose_ring *ring, struct pc_foot_contact *foot, pc_vec3 up,
                   int index);
