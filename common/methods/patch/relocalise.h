/* Rigid relocalisation: finding the subject when nothing is known of where it is. */
#pragma once

#include "math/similarity.h"
#include "methods/patch/blocks.h"

/* Puts the context's mesh, in the shape `rest`, where the pictures show it. `last` is the motion
 * that took that shape to where the subject was last seen, and `band` is the one that is searched.
 * A search that is not `thorough` tries fewer orientations. False if it is not found. */
bool pc_relocalise(struct pc_patch_context *context, const struct pc_block_matcher *matcher,
                   const pc_vec3 *rest, struct pc_similarity last, int band, bool thorough);
