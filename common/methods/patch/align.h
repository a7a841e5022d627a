/* Sub-pixel alignment: Gauss-Newton steps on all the vertices at once, so that every triangle
 * matches its cached textures. tracker.c states the energy. */
#pragma once

#include "deform/deformer.h"
#include "methods/patch/texture_cache.h"
#include "methods/patch/verify.h"

struct pc_aligner {
    struct pc_patch_context *context;
    const struct pc_texture_cache *cache;
    struct pc_verifier *verifier;
    pc_float4 slot_weights;
    struct pc_deformer deformer;
    struct pc_image_term *image_terms;  /* by camera and vertex */
    struct pc_align_scratch *scratches; /* one for each thread */
    struct pc_scan_residual *residuals;
    float *lengths;
    float *areas;   /* of the vertices, in pixels */
    float *support; /* each vertex: from 0 to 1, how well the pictures fixed it in the last step */
};

/* Without `anchors` only the last frame is matched. */
void pc_aligner_init(struct pc_aligner *aligner, struct pc_patch_context *context,
                     const struct pc_texture_cache *cache, struct pc_verifier *verifier,
                     bool anchors, float stiffness);
void pc_aligner_free(struct pc_aligner *aligner);

/* One step on the band `finest`, which is 0 or 1, and the next. What the pictures leave open is
 * drawn towards the Laplacian coordinates `deltas`. A step on band 0 fills the verifier's sums. */
void pc_align_step(struct pc_aligner *aligner, int finest, const pc_float4 *deltas);
