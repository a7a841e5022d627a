/* Non-rigid registration, from coarse to fine. Each round matches blocks (blocks.h) over a shorter
 * range than the last, and minimises over the vertices x, in pixels at the subject,
 *
 *     k(l)  sum over vertices  A (w |x - m|^2  +  SCAN_SHARE t (n . (x - y))^2)  +  E(x).
 *
 * A is a vertex's area, and m where its region's block puts it. w is 0 if that block was not found,
 * and else the Geman-McClure weight of the region's miss in the last solve, which removes false
 * matches. y, n and t are the scan's point, normal and Tukey's weight, as in tracker.c. E is the
 * aligner's elastic energy, about the template's shape under the best rigid motion. With its
 * stretching s and bending b, k(l) = s / l^2 + b / l^4 makes the result smooth over a length l,
 * which halves from solve to solve down to a region's radius. Verified regions are pinned. */
#include "methods/patch/recovery.h"

#include "base/memory.h"
#include "methods/patch/relocalise.h"
#include "solve/robust.h"

enum { SOLVER_ITERATIONS = 12 };

/* The subject spans at least this many texels of the first band that is searched. */
static const float LEAST_TEXELS = 64;

/* In texels of that band: what the aligner makes good by itself. */
static const float ALIGNER_RANGE = 2;

static const float SCAN_SHARE = 0.3F, PINNED = 100;

static const struct round {
    int finer, radius; /* bands below the first, and a block's texels */
    float range;       /* of the subject's size; the first is as far as a jaw drops */
    int solves;
} ROUNDS[] = {{0, 12, 0.14F, 3}, {0, 9, 0.07F, 2}, {1, 12, 0.03F, 2}};

struct registration {
    const struct pc_patch_recovery *recovery;
    struct pc_block_matcher matcher;
    int band;
    bool *is_pinned;                /* by region */
    struct pc_block_match *matches; /* likewise */
    pc_vec3 *start;                 /* the positions that were matched from */
    pc_float4 *deltas;
};

static struct registration begin(const struct pc_patch_recovery *recovery)
{
    const struct pc_patch_context *context = recovery->context;
    const struct pc_patches *regions = &recovery->verifier->regions;
    float band = log2f(context->size / context->pixel / LEAST_TEXELS);
    struct registration job = {recovery,
                               .band = (int)pc_clampf(band, 0, PC_CACHED_BANDS - 1),
                               .is_pinned = PC_NEW(bool, regions->count),
                               .matches = PC_NEW(struct pc_block_match, regions->count),
                               .start = PC_NEW(pc_vec3, context->mesh.vertex_count),
                               .deltas = PC_NEW(pc_float4, context->mesh.vertex_count)};
    pc_block_matcher_init(&job.matcher, recovery->cache, regions);
    return job;
}

static void end(struct registration *job)
{
    pc_block_matcher_free(&job->matcher);
    PC_FREE(job->is_pinned, job->matches, job->start, job->deltas);
}

/* The template's Laplacian coordinates, turned as the pinned regions are, or else all. */
static void set_deltas(struct registration *job)
{
    const struct pc_patch_recovery *recovery = job->recovery;
    const struct pc_mesh *mesh = &recovery->context->mesh;
    const float slight = 1e-4F;
    struct pc_rigid_fit fit = {0};
    for (int v = 0; v < mesh->vertex_count; v++)
        pc_rigid_fit_add(
            &fit, recovery->rest[v], mesh->positions[v],
            recovery->areas[v] *
                (job->is_pinned[job->matcher.regions->patch_of_vertex[v]] ? 1 : slight));
    pc_mat3 rotation = pc_rigid_fit_solve(&fit).rotation;
    pc_laplacian_coordinates(recovery->deformer, recovery->rest, job->deltas);
    for (int v = 0; v < mesh->vertex_count; v++)
        job->deltas[v] = pc_float4_of(pc_apply(rotation, pc_vec3_of(job->deltas[v])));
}

static void add_scan_term(const struct pc_patch_recovery *recovery, int v, float reach,
                          float weight)
{
    const struct pc_patch_context *context = recovery->context;
    pc_vec3 position = context->mesh.positions[v];
    int best = 0;
    for (int c = 1; c < context->cameras.count; c++)
        best = context->views[c].view_weight[v] > context->views[best].view_weight[v] ? c : best;
    struct pc_scan_hit hit;
    if (context->views[best].view_weight[v] <= 0 ||
        !pc_scan_view_hit(&context->scan, best, position,
                          context->views[best].visibility.raster.projected[v], &hit))
        return;
    struct pc_scan_residual residual = pc_scan_residual_of(
        hit, position, weight * pc_tukey_weight(pc_square(hit.behind), pc_square(reach)));
    pc_vertex_term_add_plane(&recovery->deformer->terms[v], residual.normal, residual.length,
                             residual.weight);
}

/* `length` is l. Blocks and the scan count little beyond `reach`. Both are in metres. */
static void solve(struct registration *job, float length, float reach)
{
    const struct pc_patch_recovery *recovery = job->recovery;
    struct pc_patch_context *context = recovery->context;
    const struct pc_csr *vertices = &job->matcher.vertices;
    struct pc_elasticity elasticity = recovery->deformer->elasticity;
    float squared = pc_square(length / context->pixel);
    float mean_area = pc_square(context->size / context->pixel) / (float)context->mesh.vertex_count;
    float k = (elasticity.stretching + elasticity.bending * mean_area / squared) / squared;
    for (int r = 0; r < vertices->count; r++) {
        struct pc_block_match match = job->matches[r];
        float miss = pc_distance_squared(pc_region_centre(&job->matcher, r), match.to);
        float w = job->is_pinned[r] ? PINNED
                  : match.is_found  ? pc_geman_mcclure_weight(miss, pc_square(reach))
                                    : 0;
        for (int i = vertices->start[r]; i < vertices->start[r + 1]; i++) {
            int v = vertices->items[i];
            pc_vec3 target = pc_add(job->start[v], pc_sub(match.to, match.from));
            pc_vertex_term_add_point(&recovery->deformer->terms[v],
                                     pc_sub(target, context->mesh.positions[v]),
                                     k * recovery->areas[v] * w);
            if (!job->is_pinned[r] && reach > 0)
                add_scan_term(recovery, v, reach / 2, k * recovery->areas[v] * SCAN_SHARE);
        }
    }
    pc_deform(recovery->deformer, job->deltas, SOLVER_ITERATIONS, context->mesh.positions);
    pc_patch_context_update_visibility(context);
}

static void match_blocks(struct registration *job, const struct round *round)
{
    const struct pc_patch_context *context = job->recovery->context;
    int band = pc_max(job->band - round->finer, 0);
    const struct pc_block_search search = {
        band, round->radius, ((int)(round->range * context->size / context->pixel) >> band) + 1};
    pc_texture_cache_find_similar(job->recovery->cache);
    PC_COPY(job->start, context->mesh.positions, context->mesh.vertex_count);
#pragma omp parallel for schedule(dynamic)
    for (int r = 0; r < job->matcher.regions->count; r++)
        if (!job->is_pinned[r])
            job->matches[r] = pc_match_block(&job->matcher, r, search);
}

/* The first round's blocks are matched already. */
static void register_non_rigidly(struct registration *job)
{
    for (const struct round *round = ROUNDS; round < ROUNDS + PC_COUNT(ROUNDS); round++) {
        if (round > ROUNDS)
            match_blocks(job, round);
        float reach = round->range * job->recovery->context->size;
        float length = job->matcher.regions->radius * (float)(1 << round->solves) / 4;
        for (int i = 0; i < round->solves; i++)
            solve(job, length / (float)(1 << i), reach / (float)(1 << i));
    }
}

bool pc_recover_whole(const struct pc_patch_recovery *recovery, const pc_vec3 *last, bool thorough)
{
    struct registration job = begin(recovery);
    for (int b = 0; b < recovery->cache->batch_count; b++)
        recovery->cache->similar[b] = -1;
    struct pc_similarity motion = pc_fit_similarity(recovery->rest, last, recovery->areas,
                                                    recovery->context->mesh.vertex_count, false);
    bool is_found =
        pc_relocalise(recovery->context, &job.matcher, recovery->rest, motion, job.band, thorough);
    if (is_found) {
        set_deltas(&job);
        match_blocks(&job, ROUNDS);
        register_non_rigidly(&job);
    }
    end(&job);
    return is_found;
}

/* Part of a region may be wrong if it borders on a loss. */
static bool is_sure(const struct pc_verifier *verifier, int region)
{
    const struct pc_csr *neighbours = &verifier->regions.neighbours;
    for (int e = neighbours->start[region]; e < neighbours->start[region + 1]; e++)
        if (pc_region_is_doubtful(verifier, neighbours->items[e]))
            return false;
    return verifier->verdicts[region] == PC_REGION_VERIFIED;
}

bool pc_recover_regions(const struct pc_patch_recovery *recovery, bool thorough)
{
    struct registration job = begin(recovery);
    const struct pc_mesh *mesh = &recovery->context->mesh;
    int count = job.matcher.regions->count;
    pc_vec3 *centres = PC_NEW(pc_vec3, count);
    for (int r = 0; r < count; r++) {
        job.is_pinned[r] = is_sure(recovery->verifier, r);
        centres[r] = pc_region_centre(&job.matcher, r);
    }
    set_deltas(&job);
    PC_COPY(job.start, mesh->positions, mesh->vertex_count);
    solve(&job, job.matcher.regions->radius, 0);
    match_blocks(&job, ROUNDS);
    float range = ALIGNER_RANGE * (float)(1 << job.band) * recovery->context->pixel;
    bool goes_on = thorough;
    for (int r = 0; r < count; r++)
        goes_on |= pc_region_is_doubtful(recovery->verifier, r) && job.matches[r].is_found &&
                   pc_distance(job.matches[r].to, centres[r]) > range;
    if (goes_on)
        register_non_rigidly(&job);
    free(centres);
    end(&job);
    return goes_on;
}
