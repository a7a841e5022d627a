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
    const float *slot_weights;
    struct pc_deformer deformer;
    struct pc_aligned_view *views;
    struct pc_align_scratch *scratches; /* one for each thread */
    struct pc_scan_plane *planes;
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

/* Takes the view weights, the projections' Jacobians and the scan's planes, for the steps that
 * follow. The vertices' projections are up to date. */
void pc_aligner_prepare(struct pc_aligner *aligner);

/* One step on the band `finest`, which is 0 or 1, and the next. What the pictures leave open is
 * drawn towards the Laplacian coordinates `deltas`. A step on band 0 fills the verifier's sums.
 * True if it was so short that another would change little. */
bool pc_align_step(struct pc_aligner *aligner, int finest, const pc_float4 *deltas);

/* A vertex's quadratic term in one camera's pixels. */
struct pc_image_term {
    pc_float4 hessian, gradient; /* xx, xy and yy; x and y */
};

/* A batch in one band of one camera. */
struct pc_batch_match {
    struct pc_batch_sums sums;
    float weights[PC_MATCH_COUNT][PC_TRIANGLE_LANES]; /* a sample's area times its view weight */
    const struct pc_texture_batch *batch;
};

/* Adds each triangle's weighted SSD and energy to the sums `around` its corners. */
PC_DECLARE_KERNEL(pc_spread_ssd_kernel, const struct pc_batch_match *match,
                  struct pc_region_sums *around);

/* Adds each triangle's term to its corners', with IRLS weights from the sums around them. */
PC_DECLARE_KERNEL(pc_image_terms_kernel, const struct pc_batch_match *match, int band,
                  const float *slot_weights, const struct pc_region_sums *around,
                  struct pc_image_term *terms);
