/* Which regions of the mesh the pictures bear out. A region matches in a camera if its NCC with
 * the first frame's or a keyframe's texture is well above what chance gives an area of its size.
 * The last frame's texture proves less: it may itself have been taken from the wrong place. */
#pragma once

#include "deform/patches.h"
#include "math/float4.h"
#include "methods/patch/context.h"

enum pc_region_verdict {
    PC_REGION_UNSEEN,    /* too little of it is both in view and in a texture to tell */
    PC_REGION_UNMATCHED, /* hidden, or in the wrong place */
    PC_REGION_FOLLOWED,  /* it matches only the last frame */
    PC_REGION_VERIFIED,
};

/* Integrals over a region, for each of the PC_MATCH_COUNT slots: see pc_batch_sums. */
struct pc_region_sums {
    pc_float4 ssd, energy;
};

/* Of the area that is not unseen. */
struct pc_match_shares {
    float verified, followed;
};

struct pc_verifier {
    const struct pc_patch_context *context;
    struct pc_patches regions;
    struct pc_region_sums *sums; /* by camera, band and region; the aligner fills them */
    uint8_t *verdicts;           /* by region */
    bool *matches;               /* by region and camera: with any texture */
    struct pc_match_shares shares;
};

enum { PC_VERIFIED_BANDS = 2 };

void pc_verifier_init(struct pc_verifier *verifier, const struct pc_patch_context *context);
void pc_verifier_free(struct pc_verifier *verifier);

static inline struct pc_region_sums *pc_region_sums_of(const struct pc_verifier *verifier,
                                                       int camera, int band)
{
    return &verifier
                ->sums[(ptrdiff_t)(camera * PC_VERIFIED_BANDS + band) * verifier->regions.count];
}

/* The deviation of the NCC of two unrelated bands over so many texels. A band's texels are
 * correlated over about a wavelength. */
static inline float pc_chance_ncc(float texels)
{
    const float correlated_texels = 8;
    return sqrtf(correlated_texels / pc_maxf(texels, 1));
}

/* Sets the verdicts, matches and shares from the sums. */
void pc_verify(struct pc_verifier *verifier);

static inline bool pc_region_is_doubtful(const struct pc_verifier *verifier, int region)
{
    return verifier->verdicts[region] == PC_REGION_UNMATCHED ||
           verifier->verdicts[region] == PC_REGION_FOLLOWED;
}
