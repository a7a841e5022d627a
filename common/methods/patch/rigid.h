/* Rigid photometric alignment, from coarse bands to fine, before any deformation. */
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

/* Samples the current frame at the probes, as the reference for the next. */
void pc_rigid_aligner_update(struct pc_rigid_aligner *rigid);

/* The motion that takes the mesh onto the current frame. It is sought from `guess`, and from the
 * best of a 3 x 3 x 3 grid of translations. */
struct pc_similarity pc_align_rigidly(struct pc_rigid_aligner *rigid, struct pc_similarity guess);
