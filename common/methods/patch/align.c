/* For a triangle, a band p of a camera's picture and the texture t on a page of the album, the
 * energy is the integral of w (p - t)^2. If its corners move by d_c in the picture, a sample with
 * barycentric weights b_c moves by sum b_c d_c, and with g the gradient of p, Gauss-Newton gives
 *
 *   force on corner c = -w sum b_c (p - t) g,     stiffness = w sum g g^T / 3.
 *
 * The stiffness is lumped: it is never less than the true one, and couples no vertices. The
 * projection's Jacobian carries both into space, where the deformer solves for the step.
 *
 * The weight w is the inverse of the misfit around the triangle, as a share of the energy there,
 * and falls to 0 as the two cease to correlate. So a page counts where it still shows what is there
 * now: not across a wrinkle, a glint or a lip that has rolled away. */
#include "methods/patch/align.h"

#include "base/memory.h"
#include "math/statistics.h"

enum { SOLVER_ITERATIONS = 4 };

/* Beside the first frame's. The last frame always matches best, but hands on its own error. */
static const float LAST_WEIGHT = 0.05F, SIMILAR_WEIGHT = 0.5F;

/* Shading moves the coarser bands more than the skin does. */
static const float BAND_WEIGHTS[PC_CACHED_BANDS] = {1, 0.5F, 0.2F};

/* The share of the energy that noise and resampling alone leave as misfit. */
static const float LEAST_MISFIT = 0.2F;

/* Lumping, and the noise in the gradients, overstate the stiffness. */
static const float STIFFNESS_SHARE = 0.7F;

/* Against a pixel's worth of the pictures. */
static const float SCAN_WEIGHT = 0.022F, STRETCHING = 5, BENDING = 1.25e4F;

/* In pixels. */
static const float SCAN_REACH = 8, LEAST_SCAN_NOISE = 0.4F;

/* In one camera's pixels. */
struct pc_image_term {
    pc_float4 stiffness; /* xx, xy and yy */
    float x, y;
};

/* From a vertex to the scan. */
struct pc_scan_gap {
    pc_vec3 normal;
    float length, weight;
};

struct pc_align_scratch {
    struct pc_batch_sums *sums; /* for each leaf */
    pc_float4 (
        *trust)[PC_TRIANGLE_LANES]; /* each triangle's area, times its clarity with each page */
    bool *is_seen;                  /* each leaf */
    pc_float4 (*ssds)[2]; /* around each vertex, for each page: the misfit and the energy */
};

void pc_aligner_init(struct pc_aligner *aligner, struct pc_patch_context *context,
                     const struct pc_texture_cache *cache, bool anchors, float stiffness)
{
    const struct pc_mesh *mesh = &context->mesh;
    *aligner =
        (struct pc_aligner){context,
                            cache,
                            .slot_weights = anchors ? (pc_float4){1, LAST_WEIGHT, SIMILAR_WEIGHT}
                                                    : (pc_float4){0, 1, 0},
                            .pulls = PC_NEW(struct pc_image_term, (size_t)context->cameras->count *
                                                                      (size_t)mesh->vertex_count),
                            .scratches = PC_NEW(struct pc_align_scratch, pc_thread_count()),
                            .gaps = PC_NEW(struct pc_scan_gap, mesh->vertex_count),
                            .lengths = PC_NEW(float, mesh->vertex_count),
                            .areas = PC_NEW(float, mesh->vertex_count),
                            .support = PC_NEW(float, mesh->vertex_count)};
    pc_mesh_vertex_areas(mesh, aligner->areas);
    for (int v = 0; v < mesh->vertex_count; v++)
        aligner->areas[v] /= pc_square(context->pixel);

    /* Bending is an integral of curvature, so a finer mesh needs more of it at each vertex. */
    float mean_area = pc_square(context->size / context->pixel) / (float)mesh->vertex_count;
    pc_deformer_init(&aligner->deformer, mesh,
                     (struct pc_elasticity){stiffness * STRETCHING, stiffness * BENDING / mean_area,
                                            .anchor = 1e-5F});
}

void pc_aligner_free(struct pc_aligner *aligner)
{
    for (int t = 0; aligner->scratches && t < pc_thread_count(); t++) {
        struct pc_align_scratch *scratch = &aligner->scratches[t];
        PC_FREE(scratch->sums, scratch->trust, scratch->is_seen, scratch->ssds);
    }
    pc_deformer_free(&aligner->deformer);
    PC_FREE(aligner->pulls, aligner->scratches, aligner->gaps, aligner->lengths, aligner->areas,
            aligner->support);
}

static void choose_pages(const struct pc_texture_cache *cache, int batch, int slots[PC_MATCH_COUNT])
{
    slots[PC_MATCH_FIRST] = PC_SLOT_FIRST;
    slots[PC_MATCH_LAST] = PC_SLOT_LAST;
    slots[PC_MATCH_SIMILAR] = cache->similar[batch] < 0 ? PC_SLOT_FIRST : cache->similar[batch];
}

static void find_trust(const struct pc_aligner *aligner, int camera,
                       struct pc_align_scratch *scratch)
{
    const struct pc_texture_cache *cache = aligner->cache;
    for (int l = 0; l < cache->batch_count; l++) {
        float now[PC_TRIANGLE_LANES];
        int slots[PC_MATCH_COUNT];
        if (!(scratch->is_seen[l] =
                  pc_batch_view_weights(&cache->batches[l], &aligner->context->views[camera], now)))
            continue;
        choose_pages(cache, l, slots);
        PC_ZERO(scratch->trust[l], PC_TRIANGLE_LANES);
        for (int m = 0; m < PC_MATCH_COUNT; m++) {
            const uint8_t *then = pc_cached_view_weights(cache, slots[m], camera, l);
            for (int lane = 0; lane < PC_TRIANGLE_LANES; lane++)
                scratch->trust[l][lane][m] = cache->batches[l].areas[lane] *
                                             pc_minf(now[lane], (float)then[lane] * (1.0F / 255));
        }
    }
}

#define ACROSS_PAGES(sums, field)                                                                  \
    ((pc_float4){(sums)->slots[0].field, (sums)->slots[1].field, (sums)->slots[2].field})

static void match_band(const struct pc_texture_cache *cache, int camera, int band,
                       struct pc_align_scratch *scratch)
{
    PC_ZERO(scratch->ssds, cache->context->mesh.vertex_count);
    for (int l = 0; l < cache->batch_count; l++) {
        if (!scratch->is_seen[l])
            continue;
        int slots[PC_MATCH_COUNT];
        const uint8_t *texels[PC_MATCH_COUNT];
        choose_pages(cache, l, slots);
        for (int m = 0; m < PC_MATCH_COUNT; m++)
            texels[m] = pc_cached_texels(cache, slots[m], camera, l, band);
        struct pc_batch_view view = pc_view_batch(cache, camera, l, band);
        struct pc_batch_sums *sums = &scratch->sums[l];
        PC_DISPATCH(pc_batch_ssd_kernel)(&view, texels, sums);
        float per_sample = 1 / (float)view.sample_count;
        for (int lane = 0; lane < PC_TRIANGLE_LANES; lane++) {
            pc_float4 share = scratch->trust[l][lane] * per_sample;
            pc_float4 ssd = share * ACROSS_PAGES(sums, ssd[lane]),
                      energy = share * ACROSS_PAGES(sums, energy[lane]);
            for (int c = 0; c < 3; c++) {
                scratch->ssds[view.batch->corners[c][lane]][0] += ssd;
                scratch->ssds[view.batch->corners[c][lane]][1] += energy;
            }
        }
    }
}

static pc_float4 belief(pc_float4 ssd, pc_float4 energy)
{
    const float tiny = 1e-3F;
    pc_float4 share = (ssd + tiny) / (energy + tiny), room = 1 - share;
    for (int m = 0; m < 4; m++)
        room[m] = pc_maxf(room[m], 0);
    return room * room / (share + LEAST_MISFIT);
}

static void pull_by_band(const struct pc_aligner *aligner, int band,
                         const struct pc_align_scratch *scratch, struct pc_image_term *pulls)
{
    const struct pc_texture_cache *cache = aligner->cache;
    const float scale = 1 / (float)(1 << band);
    for (int l = 0; l < cache->batch_count; l++) {
        const struct pc_texture_batch *batch = &cache->batches[l];
        const struct pc_batch_sums *sums = &scratch->sums[l];
        pc_float4 weights = aligner->slot_weights *
                            (BAND_WEIGHTS[band] * scale /
                             (pc_square(PC_BANDPASS_RMS) * (float)batch->sample_counts[band]));
        for (int lane = 0; scratch->is_seen[l] && lane < PC_TRIANGLE_LANES; lane++) {
            const pc_float4 *around[3];
            for (int c = 0; c < 3; c++)
                around[c] = scratch->ssds[batch->corners[c][lane]];
            pc_float4 w = weights * scratch->trust[l][lane] *
                          belief(around[0][0] + around[1][0] + around[2][0],
                                 around[0][1] + around[1][1] + around[2][1]);
            pc_float4 stiffness = pc_float4_sum(w) * scale / 3 * STIFFNESS_SHARE *
                                  (pc_float4){sums->xx[lane], sums->xy[lane], sums->yy[lane]};
            for (int c = 0; c < 3; c++) {
                struct pc_image_term *pull = &pulls[batch->corners[c][lane]];
                pull->stiffness += stiffness;
                pull->x -= pc_float4_sum(w * ACROSS_PAGES(sums, x[c][lane]));
                pull->y -= pc_float4_sum(w * ACROSS_PAGES(sums, y[c][lane]));
            }
        }
    }
}

static void pull_by_camera(const struct pc_aligner *aligner, int camera, int finest)
{
    const struct pc_patch_context *context = aligner->context;
    int count = context->mesh.vertex_count, batches = aligner->cache->batch_count;
    struct pc_image_term *pulls = &aligner->pulls[(ptrdiff_t)camera * count];
    struct pc_align_scratch *scratch = &aligner->scratches[pc_thread_index()];
    PC_RESERVE(scratch->sums, batches);
    PC_RESERVE(scratch->trust, batches);
    PC_RESERVE(scratch->is_seen, batches);
    PC_RESERVE(scratch->ssds, count);
    PC_ZERO(pulls, count);
    pc_project_points(&context->cameras->items[camera], context->mesh.positions, count,
                      context->views[camera].visibility.raster.projected);
    find_trust(aligner, camera, scratch);
    for (int band = finest; band < finest + 2; band++) {
        match_band(aligner->cache, camera, band, scratch);
        pull_by_band(aligner, band, scratch, pulls);
    }
}

/* The deformer's energy is in pixels squared, but its displacements are in metres. */
static void pull_in_space(const struct pc_aligner *aligner, int v)
{
    const struct pc_patch_context *context = aligner->context;
    struct pc_vertex_term *pull = &aligner->deformer.terms[v];
    pc_vec3 position = context->mesh.positions[v];
    int most_frontal = 0;
    for (int c = 0; c < context->cameras->count; c++) {
        if (context->views[c].view_weight[v] <= 0)
            continue;
        const struct pc_image_term *own =
            &aligner->pulls[(ptrdiff_t)c * context->mesh.vertex_count + v];
        pc_mat3 lens = pc_project_jacobian(&context->cameras->items[c], position);
        pc_float4 x = pc_float4_of(lens.x) * context->pixel,
                  y = pc_float4_of(lens.y) * context->pixel, s = own->stiffness;
        for (int k = 0; k < 3; k++)
            pull->hessian[k] += (s[0] * x[k] + s[1] * y[k]) * x + (s[1] * x[k] + s[2] * y[k]) * y;
        pull->gradient -= (own->x * x + own->y * y) * context->pixel;
        most_frontal = context->views[c].visibility.facing[v] >
                               context->views[most_frontal].visibility.facing[v]
                           ? c
                           : most_frontal;
    }
    float held = pull->hessian[0][0] + pull->hessian[1][1] + pull->hessian[2][2];
    aligner->support[v] = held / (held + aligner->areas[v] + 1e-9F);

    const struct pc_patch_view *view = &context->views[most_frontal];
    struct pc_scan_hit hit;
    aligner->gaps[v].weight = 0;
    if (view->view_weight[v] > 0 && pc_scan_view_hit(&context->scan, most_frontal, position,
                                                     view->visibility.raster.projected[v], &hit)) {
        float gap = pc_dot(hit.normal, pc_sub(hit.point, position));
        float trust =
            pc_square(1 - pc_minf(pc_square(hit.behind / (SCAN_REACH * context->pixel)), 1));
        aligner->gaps[v] =
            (struct pc_scan_gap){hit.normal, gap, aligner->areas[v] * view->view_weight[v] * trust};
    }
}

/* A scan counts by the inverse square of its noise, which the median gap shows. */
static void pull_to_scan(const struct pc_aligner *aligner)
{
    const struct pc_scan_gap *gaps = aligner->gaps;
    int vertices = aligner->context->mesh.vertex_count, count = 0;
    for (int v = 0; v < vertices; v++)
        if (gaps[v].weight > 0)
            aligner->lengths[count++] = fabsf(gaps[v].length) / aligner->context->pixel;
    float noise = pc_maxf(pc_quantile(aligner->lengths, count, 0.5F), LEAST_SCAN_NOISE);
    float weight = SCAN_WEIGHT / pc_square(noise);
    for (int v = 0; v < vertices; v++)
        pc_vertex_term_add_plane(&aligner->deformer.terms[v], gaps[v].normal, gaps[v].length,
                                 weight * gaps[v].weight);
}

void pc_align_step(struct pc_aligner *aligner, int finest, const pc_float4 *deltas)
{
    struct pc_patch_context *context = aligner->context;
#pragma omp parallel
    {
#pragma omp for schedule(dynamic)
        for (int c = 0; c < context->cameras->count; c++)
            pull_by_camera(aligner, c, finest);
#pragma omp for schedule(dynamic, 256)
        for (int v = 0; v < context->mesh.vertex_count; v++)
            pull_in_space(aligner, v);
    }
    pull_to_scan(aligner);
    pc_deform(&aligner->deformer, deltas, SOLVER_ITERATIONS, context->mesh.positions);
}
