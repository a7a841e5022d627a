/* Writing a motion as BVH. See perfcap-streams(5). */
#pragma once

#include "io/file/writer.h"
#include "skeleton/kinematics.h"

struct pc_bvh_params {
    pc_vec3 up; /* in the world; it becomes +Y */
    float units_per_metre, frame_rate;
};

struct pc_bvh;

/* The skeleton must outlive it. */
struct pc_bvh *pc_bvh_open(const char *path, const struct pc_skeleton *skeleton,
                           struct pc_bvh_params params, struct pc_error *err);
void pc_bvh_add(struct pc_bvh *bvh, const struct pc_bone *bones);

/* Keeps the file if err is clear, and frees the rest. Accepts NULL. */
bool pc_bvh_finish(struct pc_bvh *bvh, struct pc_error *err);
