/* People at instants, matched across the cameras: what a calibration is adjusted on. */
#pragma once

#include "methods/locate/tracklets.h"

struct pc_seen_pose {
    int person;
    float time;                             /* in frames */
    pc_vec3 positions[PC_HUMAN_LANDMARKS];  /* NaN if unknown */
    pc_vec3 velocities[PC_HUMAN_LANDMARKS]; /* in metres a frame */
    struct pc_figure_2d *views;             /* for each camera; no confidence where it has none */
};

/* Starts zeroed but for the rate. */
struct pc_seen_poses {
    float rate; /* frames a second */
    int count, person_count;
    struct pc_seen_pose *items;
    float seconds; /* of everybody, before thinning */
};

/* Appends one with nothing known. Each person's come in the order of time. */
struct pc_seen_pose *pc_add_seen_pose(struct pc_seen_poses *poses, int person, float time,
                                      int camera_count);
void pc_seen_poses_free(struct pc_seen_poses *poses);

/* Finds the velocities, and then keeps at most so many poses, more of them where people move.
 * Numbers people afresh from 0, without those who were only glimpsed. */
void pc_thin_seen_poses(struct pc_seen_poses *poses, int most);
