/* Following the subject as one rigid piece, from coarse bands to fine, before anything bends. */
#pragma once

#include "io/file/checkpoint.h"
#include "math/similarity.h"
#include "methods/patch/context.h"

struct pc_rigid_aligner {
    const struct pc_patch_context *context;
    int count, *probes; /* some of the vertices, evenly spread */
    int finest, coarsest;
    float *values;       /* the last frame's bands there, by level, camera and probe */
    float *view_weights; /* by camera and probe */
};

void pc_rigid_aligner_init(struct pc_rigid_aligner *rigid, const struct pc_patch_context *context);
void pc_rigid_aligner_free(struct pc_rigid_aligner *rigid);
void pc_rigid_aligner_list_state(struct pc_rigid_aligner *rigid, struct pc_checkpoint *state);

/* Notes the pictures where the mesh now is. */
void pc_rigid_aligner_update(struct pc_rigid_aligner *rigid);

/* The motion that takes the mesh onto the pictures now shown. It is sought near `guess`, near no
 * motion, and all around. */
struct pc_similarity pc_align_rigidly(struct pc_rigid_aligner *rigid, struct pc_similarity guess);
