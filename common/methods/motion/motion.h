/* Filters a tracked motion: smooths it and plants its feet, with bones that keep their lengths.
 * Frames come out a few seconds after they go in. */
#pragma once

#include "skeleton/pose_frame.h"

struct pc_motion_params {
    float frame_rate;
    pc_vec3 up;
    float smoothing; /* seconds on each side of a frame; 0 for none */
    bool plants_feet;
};

struct pc_motion_filter;

/* The skeleton must outlive it. */
struct pc_motion_filter *pc_motion_filter_new(const struct pc_skeleton *skeleton,
                                              struct pc_motion_params params);
void pc_motion_filter_free(struct pc_motion_filter *motion); /* accepts NULL */

/* Fails on a gap in the frames, and on a pose that the skeleton cannot take. */
bool pc_motion_filter_add(struct pc_motion_filter *motion, const struct pc_pose_frame *pose,
                          struct pc_error *err);

/* Keeps a joint where it is in the frame just added. The frames beside it are drawn to agree. */
void pc_motion_filter_hold(struct pc_motion_filter *motion, int joint);

/* The next finished frame, valid until the next call, or NULL. Take all before adding more. */
const struct pc_pose_frame *pc_motion_filter_take(struct pc_motion_filter *motion, bool ended);
