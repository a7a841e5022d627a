/* Following the subject as one rigid piece, from coarse bands to fine, before anything bends. */
#pragma once

#include "io/file/checkpoint.h"
#include "math/similarity.h"
#include "methods/patch/stage.h"

struct pc_rigid_follower {
    const struct pc_patch_stage *stage;
    int count, *probes; /* some of the vertices, evenly spread */
    int finest, coarsest;
    float *values;    /* the last frame's bands there, by level, camera and probe */
    float *clarities; /* by camera and probe */
};

void pc_rigid_follower_init(struct pc_rigid_follower *follower, const struct pc_patch_stage *stage);
void pc_rigid_follower_free(struct pc_rigid_follower *follower);
void pc_rigid_follower_list_state(struct pc_rigid_follower *follower, struct pc_checkpoint *state);

/* Notes the pictures where the mesh now is. */
void pc_rigid_follower_learn(struct pc_rigid_follower *follower);

/* The motion that takes the mesh onto the pictures now shown. It is sought near `guess`, near no
 * motion, and all around. */
struct pc_similarity pc_follow_rigidly(struct pc_rigid_follower *follower,
                                       struct pc_similarity guess);
