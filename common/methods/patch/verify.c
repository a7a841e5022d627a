#include "methods/patch/verify.h"

#include "base/memory.h"
#include "methods/patch/texture_cache.h"

/* A region's radius, as a share of the subject's size, and its bounds in pixels. */
static const float RADIUS = 1.0F / 16, LEAST_RADIUS = 16, MOST_RADIUS = 24;

/* A match has this NCC, which alignment can reach on any picture, and so many deviations more. */
static const float FITTED_NCC = 0.12F, DEVIATIONS = 2;

/* A region that would need more NCC than this cannot be judged. */
static const float MOST_DEMANDED = 0.6F;

void pc_verifier_init(struct pc_verifier *verifier, const struct pc_patch_context *context)
{
    const struct pc_mesh *mesh = &context->mesh;
    float *areas = PC_NEW(float, mesh->vertex_count);
    *verifier = (struct pc_verifier){.context = context};
    pc_mesh_vertex_areas(mesh, areas);
    pc_make_patches(&verifier->regions, mesh, areas,
                    pc_clampf(RADIUS * context->size, LEAST_RADIUS * context->pixel,
                              MOST_RADIUS * context->pixel));
    size_t views = (size_t)verifier->regions.count * (size_t)context->cameras.count;
    verifier->sums = PC_NEW(struct pc_region_sums, PC_VERIFIED_BANDS * views);
    verifier->verdicts = PC_NEW(uint8_t, verifier->regions.count);
    verifier->matches = PC_NEW(bool, views);
    free(areas);
}

void pc_verifier_free(struct pc_verifier *verifier)
{
    pc_patches_free(&verifier->regions);
    PC_FREE(verifier->sums, verifier->verdicts, verifier->matches);
}

struct evidence {
    float ncc, chance; /* and the deviation that chance would give it */
};

static struct evidence evidence_of(const struct pc_region_sums *sums, int slot, int band)
{
    /* Each triangle is summed at three corners, with the squares of both picture and texture. */
    float texels = sums->energy[slot] / (6 * pc_square(PC_BANDPASS_RMS * (float)(1 << band)));
    return (struct evidence){texels > 0 ? 1 - sums->ssd[slot] / sums->energy[slot] : 0,
                             pc_chance_ncc(texels)};
}

static float demanded(struct evidence evidence)
{
    return FITTED_NCC + DEVIATIONS * evidence.chance;
}

/* In noisy or soft pictures a region may be too small to prove its match. It then passes if it
 * does so together with its neighbours, and matches about as well as they do. */
static enum pc_region_verdict judge_slot(const struct pc_patches *regions,
                                         const struct pc_region_sums *sums, int region, int slot,
                                         int band)
{
    enum pc_region_verdict match = slot == PC_MATCH_LAST ? PC_REGION_FOLLOWED : PC_REGION_VERIFIED;
    struct evidence own = evidence_of(&sums[region], slot, band);
    if (demanded(own) > MOST_DEMANDED)
        return PC_REGION_UNSEEN;
    if (own.ncc > demanded(own))
        return match;
    struct pc_region_sums pooled = sums[region];
    for (int e = regions->neighbours.start[region]; e < regions->neighbours.start[region + 1];
         e++) {
        pooled.ssd += sums[regions->neighbours.items[e]].ssd;
        pooled.energy += sums[regions->neighbours.items[e]].energy;
    }
    struct evidence around = evidence_of(&pooled, slot, band);
    return around.ncc > demanded(around) && own.ncc > around.ncc - own.chance ? match
                                                                              : PC_REGION_UNMATCHED;
}

/* Skin that has only just come into a camera's view has no older texture to be held against. */
static enum pc_region_verdict judge_view(const struct pc_verifier *verifier, int region, int camera)
{
    int verdicts[PC_MATCH_COUNT] = {PC_REGION_UNSEEN};
    for (int band = 0; band < PC_VERIFIED_BANDS; band++)
        for (int slot = 0; slot < PC_MATCH_COUNT; slot++) {
            const struct pc_region_sums *sums = pc_region_sums_of(verifier, camera, band);
            verdicts[slot] = pc_max(verdicts[slot],
                                    (int)judge_slot(&verifier->regions, sums, region, slot, band));
            if (verdicts[slot] == PC_REGION_VERIFIED)
                return PC_REGION_VERIFIED;
        }
    if (verdicts[PC_MATCH_FIRST] == PC_REGION_UNSEEN &&
        verdicts[PC_MATCH_SIMILAR] == PC_REGION_UNSEEN)
        return PC_REGION_UNSEEN;
    return verdicts[PC_MATCH_LAST] == PC_REGION_FOLLOWED ? PC_REGION_FOLLOWED : PC_REGION_UNMATCHED;
}

void pc_verify(struct pc_verifier *verifier)
{
    int camera_count = verifier->context->cameras.count;
    float areas[PC_REGION_VERIFIED + 1] = {0};
    for (int r = 0; r < verifier->regions.count; r++) {
        int best = PC_REGION_UNSEEN;
        for (int c = 0; c < camera_count; c++) {
            enum pc_region_verdict verdict = judge_view(verifier, r, c);
            verifier->matches[r * camera_count + c] = verdict >= PC_REGION_FOLLOWED;
            best = pc_max(best, (int)verdict);
        }
        verifier->verdicts[r] = (uint8_t)best;
        areas[best] += verifier->regions.items[r].area;
    }
    float seen = areas[PC_REGION_UNMATCHED] + areas[PC_REGION_FOLLOWED] + areas[PC_REGION_VERIFIED];
    verifier->shares = seen > 0 ? (struct pc_match_shares){areas[PC_REGION_VERIFIED] / seen,
                                                           areas[PC_REGION_FOLLOWED] / seen}
                                : (struct pc_match_shares){0};
}
