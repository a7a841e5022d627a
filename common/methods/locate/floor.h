/* A first guess at the floor, from how people balance and where their feet stand. */
#pragma once

#include "methods/locate/poses.h"

/* Heels, toes and ankles. An ankle serves only a detector that knows no heels. */
enum { PC_SOLE_KINDS = 3 };

/* The landmark of that kind and side if it is still, or else -1. */
int pc_standing_landmark(const struct pc_seen_pose *pose, int kind, int side, float rate);

/* How high that kind is above the floor, in metres. */
float pc_sole_height(int kind);

struct pc_floor_guess {
    pc_vec3 middle;  /* of the feet */
    pc_vec3 balance; /* up, by the people's balance alone */
    pc_vec3 normal;  /* near that, of the plane on which most feet stand */
};

struct pc_floor_guess pc_floor_under_feet(const struct pc_seen_poses *poses);
