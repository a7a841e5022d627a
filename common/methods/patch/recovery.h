/* Re-initialisation after a loss, from the keyframe textures and the scan alone. It leaves the mesh
 * within a few pixels of its place, for the aligner to finish. recovery.c states the energy. */
#pragma once

#include "deform/deformer.h"
#include "methods/patch/blocks.h"

struct pc_patch_recovery {
    struct pc_patch_context *context;
    struct pc_texture_cache *cache;
    const struct pc_verifier *verifier;
    struct pc_deformer *deformer; /* the aligner's */
    const float *areas;           /* of the vertices, in pixels */
    const pc_vec3 *rest;
};

/* Both want bands of the whole pictures, and on failure may leave the mesh anywhere. */

/* Seeks the whole subject, which was last seen at `last`. See pc_relocalise for `thorough`. */
bool pc_recover_whole(const struct pc_patch_recovery *recovery, const pc_vec3 *last, bool thorough);

/* Keeps the verified regions in place, and seeks the others. Those that it does not find take the
 * template's shape, as far as their surroundings allow. Unless it is `thorough`, it gives up if it
 * finds no doubtful one anywhere but where it was. */
bool pc_recover_regions(const struct pc_patch_recovery *recovery, bool thorough);
