/* Skeleton scaling: from a skeleton and the joints of the first frame to a body for each actor,
 * with checks for a user's mistakes. Messages do not name the file of the joints. */
#pragma once

#include "base/error.h"
#include "camera/cameras.h"
#include "skeleton/landmarks.h"
#include "skeleton/skeleton.h"

/* Starts zeroed, but for the first three fields. */
struct pc_actors {
    void (*warn)(const void *context, const char *message);
    const void *context;
    bool trusts_sides; /* do not ask whether left and right are swapped */

    struct pc_skeleton body;
    pc_vec3 *targets;            /* for each joint of the body: see skeleton/inverse_kinematics.h */
    struct pc_skeleton reversed; /* the body, were all its left and right the other way round */
};

/* Each actor that the landmarks name gets a copy of `model`, sized and posed to meet them. */
bool pc_actors_build(struct pc_actors *actors, const struct pc_skeleton *model,
                     const struct pc_landmarks *landmarks, struct pc_error *err);

/* Fails unless the landmarks have every joint that the skeleton needs. */
bool pc_actors_check_names(const struct pc_actors *actors, const struct pc_skeleton *skeleton,
                           const struct pc_landmarks *landmarks, struct pc_error *err);

/* Warns of the given joints that are amiss, or fails if most of an actor's are. */
bool pc_actors_check_joints(const struct pc_actors *actors, const bool *is_amiss,
                            const char *complaint, const char *advice, struct pc_error *err);

/* The same for joints that are in no picture. */
bool pc_actors_check_views(const struct pc_actors *actors, const struct pc_cameras *cameras,
                           struct pc_error *err);

PC_PRINTF(2) void pc_actors_warn(const struct pc_actors *actors, const char *format, ...);
void pc_actors_free(struct pc_actors *actors);
