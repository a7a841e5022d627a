/* The photometric term of a triangle is the integral of w (p - t)^2, for a band p of a camera's
 * picture and a cached texture t. If its corners move by d_c in the picture, a sample with
 * barycentric coordinates b_c moves by sum b_c d_c. With g the gradient of p, Gauss-Newton gives
 *
 *   gradient at corner c = w sum b_c (p - t) g,     Hessian = w sum g g^T / 3.
 *
 * The Hessian is lumped: it is never less than the true one, and couples no vertices. The
 * projection's Jacobian carries both into space, where the deformer solves for the step. */
#include "methods/patch/align.h"

#include "base/memory.h"
#include "math/statistics.h"
#include "solve/robust.h"

enum { SOLVER_ITERATIONS = 4 };

/* Against the first frame's 1. The last frame always matches best, but passes on its own drift. */
static const float LAST_WEIGHT = 0.05F, SIMILAR_WEIGHT = 0.5F;

/* Shading moves the coarser bands more than the skin does. */
static const float BAND_WEIGHTS[PC_CACHED_BANDS] = {1, 0.5F, 0.2F};

/* The normalised SSD that noise and resampling alone leave. */
static const float LEAST_SSD = 0.2F;

/* Lumping, and the noise in the picture's gradients, overstate the Hessian. */
static const float HESSIAN_SHARE = 0.7F;

/* Against the photometric term of one pixel. */
static const float SCAN_WEIGHT = 0.022F, STRETCHING = 5, BENDING = 1.25e4F;

/* In pixels. */
static const float SCAN_REACH = 8, LEAST_SCAN_NOISE = 0.4F;

/* A vertex's quadratic term in one camera's pixels. */
struct pc_image_term {
    pc_float4 hessian; /* xx, xy and yy */
    pc_vec2 gradient;
};

struct pc_align_scratch {
    /* For each batch. A triangle's weight with each slot is its area times its view weight. */
    struct pc_batch_sums *sums;
    pc_float4 (*weights)[PC_TRIANGLE_LANES];
    bool *is_seen;

    pc_float4 (*ssds)[2]; /* around each vertex, for each slot: the SSD and the energy */
};

void pc_aligner_init(struct pc_aligner *aligner, struct pc_patch_context *context,
                     const struct pc_texture_cache *cache, struct pc_verifier *verifier,
                     bool anchors, float stiffness)
{
    const struct pc_mesh *mesh = &context->mesh;
    *aligner = (struct pc_aligner){
        context,
        cache,
        verifier,
        .slot_weights =
            anchors ? (pc_float4){1, LAST_WEIGHT, SIMILAR_WEIGHT} : (pc_float4){0, 1, 0},
        .image_terms = PC_NEW(struct pc_image_term,
                              (size_t)context->cameras.count * (size_t)mesh->vertex_count),
        .scratches = PC_NEW(struct pc_align_scratch, pc_thread_count()),
        .residuals = PC_NEW(struct pc_scan_residual, mesh->vertex_count),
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
        PC_FREE(scratch->sums, scratch->weights, scratch->is_seen, scratch->ssds);
    }
    pc_deformer_free(&aligner->deformer);
    PC_FREE(aligner->image_terms, aligner->scratches, aligner->residuals, aligner->lengths,
            aligner->areas, aligner->support);
}

static void choose_slots(const struct pc_texture_cache *cache, int batch, int slots[PC_MATCH_COUNT])
{
    slots[PC_MATCH_FIRST] = PC_SLOT_FIRST;
    slots[PC_MATCH_LAST] = PC_SLOT_LAST;
    slots[PC_MATCH_SIMILAR] = cache->similar[batch] < 0 ? PC_SLOT_FIRST : cache->similar[batch];
}

static void weigh_triangles(const struct pc_aligner *aligner, int camera,
                            struct pc_align_scratch *scratch)
{
    const struct pc_texture_cache *cache = aligner->cache;
    for (int b = 0; b < cache->batch_count; b++) {
        float now[PC_TRIANGLE_LANES];
        int slots[PC_MATCH_COUNT];
        if (!(scratch->is_seen[b] =
                  pc_batch_view_weights(&cache->batches[b], &aligner->context->views[camera], now)))
            continue;
        choose_slots(cache, b, slots);
        PC_ZERO(scratch->weights[b], PC_TRIANGLE_LANES);
        for (int m = 0; m < PC_MATCH_COUNT; m++) {
            const uint8_t *then = pc_cached_view_weights(cache, slots[m], camera, b);
            for (int lane = 0; lane < PC_TRIANGLE_LANES; lane++)
                scratch->weights[b][lane][m] = cache->batches[b].areas[lane] *
                                               pc_minf(now[lane], (float)then[lane] * (1.0F / 255));
        }
    }
}

#define ACROSS_SLOTS(sums, field)                                                                  \
    ((pc_float4){(sums)->slots[0].field, (sums)->slots[1].field, (sums)->slots[2].field})

static void match_band(const struct pc_texture_cache *cache, int camera, int band,
                       struct pc_align_scratch *scratch)
{
    PC_ZERO(scratch->ssds, cache->context->mesh.vertex_count);
    for (int b = 0; b < cache->batch_count; b++) {
        if (!scratch->is_seen[b])
            continue;
        int slots[PC_MATCH_COUNT];
        const uint8_t *texels[PC_MATCH_COUNT];
        choose_slots(cache, b, slots);
        for (int m = 0; m < PC_MATCH_COUNT; m++)
            texels[m] = pc_cached_texels(cache, slots[m], camera, b, band);
        struct pc_batch_view view = pc_view_batch(cache, camera, b, band);
        struct pc_batch_sums *sums = &scratch->sums[b];
        PC_DISPATCH(pc_batch_ssd_kernel)(&view, texels, sums);
        float per_sample = 1 / (float)view.sample_count;
        for (int lane = 0; lane < PC_TRIANGLE_LANES; lane++) {
            pc_float4 share = scratch->weights[b][lane] * per_sample;
            pc_float4 ssd = share * ACROSS_SLOTS(sums, ssd[lane]),
                      energy = share * ACROSS_SLOTS(sums, energy[lane]);
            for (int c = 0; c < 3; c++) {
                scratch->ssds[view.batch->corners[c][lane]][0] += ssd;
                scratch->ssds[view.batch->corners[c][lane]][1] += energy;
            }
        }
    }
}

/* The SSD around a triangle, over the energy there, is about 1 - NCC. The weight is its inverse,
 * and falls to 0 as the two cease to correlate. So a slot counts where it still shows what is
 * there: not across a wrinkle, a glint or a lip that has rolled away. */
static pc_float4 irls_weight(pc_float4 ssd, pc_float4 energy)
{
    const float tiny = 1e-3F;
    pc_float4 share = (ssd + tiny) / (energy + tiny), ncc = 1 - share;
    for (int m = 0; m < 4; m++)
        ncc[m] = pc_maxf(ncc[m], 0);
    return ncc * ncc / (share + LEAST_SSD);
}

static void add_band_terms(const struct pc_aligner *aligner, int band,
                           const struct pc_align_scratch *scratch, struct pc_image_term *terms)
{
    const struct pc_texture_cache *cache = aligner->cache;
    const float scale = 1 / (float)(1 << band);
    for (int b = 0; b < cache->batch_count; b++) {
        const struct pc_texture_batch *batch = &cache->batches[b];
        const struct pc_batch_sums *sums = &scratch->sums[b];
        pc_float4 band_weights = aligner->slot_weights *
                                 (BAND_WEIGHTS[band] * scale /
                                  (pc_square(PC_BANDPASS_RMS) * (float)batch->sample_counts[band]));
        for (int lane = 0; scratch->is_seen[b] && lane < PC_TRIANGLE_LANES; lane++) {
            const pc_float4 *around[3];
            for (int c = 0; c < 3; c++)
                around[c] = scratch->ssds[batch->corners[c][lane]];
            pc_float4 w = band_weights * scratch->weights[b][lane] *
                          irls_weight(around[0][0] + around[1][0] + around[2][0],
                                      around[0][1] + around[1][1] + around[2][1]);
            pc_float4 hessian = pc_float4_sum(w) * scale / 3 * HESSIAN_SHARE *
                                (pc_float4){sums->xx[lane], sums->xy[lane], sums->yy[lane]};
            for (int c = 0; c < 3; c++) {
                struct pc_image_term *term = &terms[batch->corners[c][lane]];
                term->hessian += hessian;
                term->gradient.x += pc_float4_sum(w * ACROSS_SLOTS(sums, x[c][lane]));
                term->gradient.y += pc_float4_sum(w * ACROSS_SLOTS(sums, y[c][lane]));
            }
        }
    }
}

static void sum_regions(const struct pc_verifier *verifier, int camera, int band,
                        const struct pc_align_scratch *scratch)
{
    struct pc_region_sums *sums = pc_region_sums_of(verifier, camera, band);
    PC_ZERO(sums, verifier->regions.count);
    for (int v = 0; v < verifier->context->mesh.vertex_count; v++) {
        sums[verifier->regions.patch_of_vertex[v]].ssd += scratch->ssds[v][0];
        sums[verifier->regions.patch_of_vertex[v]].energy += scratch->ssds[v][1];
    }
}

static void find_image_terms(const struct pc_aligner *aligner, int camera, int finest)
{
    const struct pc_patch_context *context = aligner->context;
    int count = context->mesh.vertex_count, batches = aligner->cache->batch_count;
    struct pc_image_term *terms = &aligner->image_terms[(ptrdiff_t)camera * count];
    struct pc_align_scratch *scratch = &aligner->scratches[pc_thread_index()];
    PC_RESERVE(scratch->sums, batches);
    PC_RESERVE(scratch->weights, batches);
    PC_RESERVE(scratch->is_seen, batches);
    PC_RESERVE(scratch->ssds, count);
    PC_ZERO(terms, count);
    pc_project_points(&context->cameras.items[camera], context->mesh.positions, count,
                      context->views[camera].visibility.raster.projected);
    weigh_triangles(aligner, camera, scratch);
    for (int band = finest; band < finest + 2; band++) {
        match_band(aligner->cache, camera, band, scratch);
        add_band_terms(aligner, band, scratch, terms);
        if (finest == 0)
            sum_regions(aligner->verifier, camera, band, scratch);
    }
}

/* Sums the cameras' terms at a vertex, and measures its residual to the scan. The deformer's energy
 * is in pixels squared, but its displacements are in metres. */
static void add_photometric_term(const struct pc_aligner *aligner, int v)
{
    const struct pc_patch_context *context = aligner->context;
    struct pc_vertex_term *term = &aligner->deformer.terms[v];
    pc_vec3 position = context->mesh.positions[v];
    int most_frontal = 0;
    for (int c = 0; c < context->cameras.count; c++) {
        if (context->views[c].view_weight[v] <= 0)
            continue;
        const struct pc_image_term *own =
            &aligner->image_terms[(ptrdiff_t)c * context->mesh.vertex_count + v];
        pc_mat3 jacobian = pc_project_jacobian(&context->cameras.items[c], position);
        pc_float4 x = pc_float4_of(jacobian.x) * context->pixel,
                  y = pc_float4_of(jacobian.y) * context->pixel, s = own->hessian;
        for (int k = 0; k < 3; k++)
            term->hessian[k] += (s[0] * x[k] + s[1] * y[k]) * x + (s[1] * x[k] + s[2] * y[k]) * y;
        term->gradient += (own->gradient.x * x + own->gradient.y * y) * context->pixel;
        if (context->views[c].visibility.facing[v] >
            context->views[most_frontal].visibility.facing[v])
            most_frontal = c;
    }
    float trace = term->hessian[0][0] + term->hessian[1][1] + term->hessian[2][2];
    aligner->support[v] = trace / (trace + aligner->areas[v] + 1e-9F);

    const struct pc_patch_view *view = &context->views[most_frontal];
    struct pc_scan_hit hit;
    aligner->residuals[v].weight = 0;
    if (view->view_weight[v] > 0 && pc_scan_view_hit(&context->scan, most_frontal, position,
                                                     view->visibility.raster.projected[v], &hit)) {
        float inlier =
            pc_tukey_weight(pc_square(hit.behind), pc_square(SCAN_REACH * context->pixel));
        aligner->residuals[v] =
            pc_scan_residual_of(hit, position, aligner->areas[v] * view->view_weight[v] * inlier);
    }
}

/* The scan weighs as the inverse square of its noise, estimated by the median residual. */
static void add_scan_term(const struct pc_aligner *aligner)
{
    const struct pc_scan_residual *residuals = aligner->residuals;
    int vertices = aligner->context->mesh.vertex_count, count = 0;
    for (int v = 0; v < vertices; v++)
        if (residuals[v].weight > 0)
            aligner->lengths[count++] = fabsf(residuals[v].length) / aligner->context->pixel;
    float noise = pc_maxf(pc_quantile(aligner->lengths, count, 0.5F), LEAST_SCAN_NOISE);
    float weight = SCAN_WEIGHT / pc_square(noise);
    for (int v = 0; v < vertices; v++)
        pc_vertex_term_add_plane(&aligner->deformer.terms[v], residuals[v].normal,
                                 residuals[v].length, weight * residuals[v].weight);
}

void pc_align_step(struct pc_aligner *aligner, int finest, const pc_float4 *deltas)
{
    struct pc_patch_context *context = aligner->context;
#pragma omp parallel
    {
#pragma omp for schedule(dynamic)
        for (int c = 0; c < context->cameras.count; c++)
            find_image_terms(aligner, c, finest);
#pragma omp for schedule(dynamic, 256)
        for (int v = 0; v < context->mesh.vertex_count; v++)
            add_photometric_term(aligner, v);
    }
    add_scan_term(aligner);
    pc_deform(&aligner->deformer, deltas, SOLVER_ITERATIONS, context->mesh.positions);
}
