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

/* By the finest band. The preconditioner is isotropic and the data terms are not, so PCG takes some
 * iterations. They cost less than further steps would. */
static const int SOLVER_ITERATIONS[] = {10, 6};

/* A step is short if it moves at most this share of the seen surface by so many pixels. */
static const float UNSETTLED_SHARE = 0.01F, SHORT_STEP = 1;

/* By slot. The last frame always matches best, but passes on its own drift. */
static const float ANCHORED[PC_MATCH_COUNT] = {1, 0.05F, 0.5F}, LOOSE[PC_MATCH_COUNT] = {0, 1, 0};

/* Against the photometric term of one pixel. */
static const float SCAN_WEIGHT = 0.022F, STRETCHING = 5, BENDING = 1.25e4F;

/* In pixels. */
static const float SCAN_REACH = 8, LEAST_SCAN_NOISE = 0.4F;

/* A batch that a camera sees. A triangle's weight with each slot is its area times its view
 * weight. */
struct seen_batch {
    int batch;
    float weights[PC_MATCH_COUNT][PC_TRIANGLE_LANES];
};

struct pc_aligned_view {
    int seen_count;
    struct seen_batch *seen;
    pc_float4 (*jacobians)[2];   /* each vertex: x and y in pixels, by pixels at the subject */
    struct pc_image_term *terms; /* likewise */
};

/* Where the ray through a vertex from its most frontal camera meets the scan. */
struct pc_scan_plane {
    struct pc_scan_hit hit;
    float weight; /* A v; 0 if there is none */
};

struct pc_align_scratch {
    struct pc_batch_match *matches; /* of the seen batches */
    struct pc_region_sums *around;  /* each vertex */
};

void pc_aligner_init(struct pc_aligner *aligner, struct pc_patch_context *context,
                     const struct pc_texture_cache *cache, struct pc_verifier *verifier,
                     bool anchors, float stiffness)
{
    const struct pc_mesh *mesh = &context->mesh;
    *aligner = (struct pc_aligner){context,
                                   cache,
                                   verifier,
                                   .slot_weights = anchors ? ANCHORED : LOOSE,
                                   .views = PC_NEW(struct pc_aligned_view, context->cameras.count),
                                   .scratches = PC_NEW(struct pc_align_scratch, pc_thread_count()),
                                   .planes = PC_NEW(struct pc_scan_plane, mesh->vertex_count),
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
    for (int t = 0; aligner->scratches && t < pc_thread_count(); t++)
        PC_FREE(aligner->scratches[t].matches, aligner->scratches[t].around);
    for (int c = 0; aligner->views && c < aligner->context->cameras.count; c++)
        PC_FREE(aligner->views[c].seen, aligner->views[c].jacobians, aligner->views[c].terms);
    pc_deformer_free(&aligner->deformer);
    PC_FREE(aligner->views, aligner->scratches, aligner->planes, aligner->residuals,
            aligner->lengths, aligner->areas, aligner->support);
}

static void choose_slots(const struct pc_texture_cache *cache, int batch, int slots[PC_MATCH_COUNT])
{
    slots[PC_MATCH_FIRST] = PC_SLOT_FIRST;
    slots[PC_MATCH_LAST] = PC_SLOT_LAST;
    slots[PC_MATCH_SIMILAR] = cache->similar[batch] < 0 ? PC_SLOT_FIRST : cache->similar[batch];
}

static void weigh_triangles(const struct pc_texture_cache *cache, int camera,
                            struct pc_aligned_view *view)
{
    PC_RESERVE(view->seen, cache->batch_count);
    view->seen_count = 0;
    for (int b = 0; b < cache->batch_count; b++) {
        float now[PC_TRIANGLE_LANES];
        int slots[PC_MATCH_COUNT];
        if (!pc_batch_view_weights(&cache->batches[b], &cache->context->views[camera], now))
            continue;
        struct seen_batch *seen = &view->seen[view->seen_count++];
        seen->batch = b;
        choose_slots(cache, b, slots);
        for (int m = 0; m < PC_MATCH_COUNT; m++) {
            const uint8_t *then = pc_cached_view_weights(cache, slots[m], camera, b);
#pragma omp simd
            for (int lane = 0; lane < PC_TRIANGLE_LANES; lane++)
                seen->weights[m][lane] = cache->batches[b].areas[lane] *
                                         pc_minf(now[lane], (float)then[lane] * (1.0F / 255));
        }
    }
}

static void prepare_view(const struct pc_aligner *aligner, int camera)
{
    const struct pc_patch_context *context = aligner->context;
    struct pc_aligned_view *view = &aligner->views[camera];
    weigh_triangles(aligner->cache, camera, view);
    PC_RESERVE(view->terms, context->mesh.vertex_count);
    PC_RESERVE(view->jacobians, context->mesh.vertex_count);
    for (int v = 0; v < context->mesh.vertex_count; v++) {
        if (context->views[camera].view_weight[v] <= 0)
            continue;
        pc_mat3 jacobian =
            pc_project_jacobian(&context->cameras.items[camera], context->mesh.positions[v]);
        view->jacobians[v][0] = pc_float4_of(jacobian.x) * context->pixel;
        view->jacobians[v][1] = pc_float4_of(jacobian.y) * context->pixel;
    }
}

static struct pc_scan_plane find_scan_plane(const struct pc_aligner *aligner, int v)
{
    const struct pc_patch_context *context = aligner->context;
    int best = 0;
    for (int c = 1; c < context->cameras.count; c++)
        if (context->views[c].view_weight[v] > 0 &&
            context->views[c].visibility.facing[v] > context->views[best].visibility.facing[v])
            best = c;
    const struct pc_patch_view *view = &context->views[best];
    struct pc_scan_plane plane = {0};
    if (view->view_weight[v] > 0 &&
        pc_scan_view_hit(&context->scan, best, context->mesh.positions[v],
                         view->visibility.raster.projected[v], &plane.hit))
        plane.weight =
            aligner->areas[v] * view->view_weight[v] *
            pc_tukey_weight(pc_square(plane.hit.behind), pc_square(SCAN_REACH * context->pixel));
    return plane;
}

void pc_aligner_prepare(struct pc_aligner *aligner)
{
#pragma omp parallel
    {
#pragma omp for schedule(dynamic) nowait
        for (int c = 0; c < aligner->context->cameras.count; c++)
            prepare_view(aligner, c);
#pragma omp for schedule(dynamic, 256) nowait
        for (int v = 0; v < aligner->context->mesh.vertex_count; v++)
            aligner->planes[v] = find_scan_plane(aligner, v);
    }
}

static void match_batch(const struct pc_texture_cache *cache, int camera, int band, int finest,
                        const struct seen_batch *seen, struct pc_batch_match *match)
{
    int slots[PC_MATCH_COUNT];
    const uint8_t *texels[PC_MATCH_COUNT];
    struct pc_batch_view view = pc_view_batch(cache, camera, seen->batch, band);
    if (finest > 0) /* the first half covers a triangle evenly, and a finer step follows */
        view.sample_count = (view.sample_count + 1) / 2;
    choose_slots(cache, seen->batch, slots);
    for (int m = 0; m < PC_MATCH_COUNT; m++) {
        texels[m] = pc_cached_texels(cache, slots[m], camera, seen->batch, band);
        pc_prefetch(texels[m], view.sample_count * PC_TRIANGLE_LANES);
        for (int lane = 0; lane < PC_TRIANGLE_LANES; lane++)
            match->weights[m][lane] = seen->weights[m][lane] * (1 / (float)view.sample_count);
    }
    match->batch = view.batch;
    PC_DISPATCH(pc_batch_ssd_kernel)(&view, texels, &match->sums);
}

static void sum_regions(const struct pc_verifier *verifier, int camera, int band,
                        const struct pc_region_sums *around)
{
    struct pc_region_sums *sums = pc_region_sums_of(verifier, camera, band);
    PC_ZERO(sums, verifier->regions.count);
    for (int v = 0; v < verifier->context->mesh.vertex_count; v++) {
        sums[verifier->regions.patch_of_vertex[v]].ssd += around[v].ssd;
        sums[verifier->regions.patch_of_vertex[v]].energy += around[v].energy;
    }
}

static void find_image_terms(const struct pc_aligner *aligner, int camera, int finest)
{
    const struct pc_aligned_view *view = &aligner->views[camera];
    int count = aligner->context->mesh.vertex_count;
    struct pc_align_scratch *scratch = &aligner->scratches[pc_thread_index()];
    struct pc_batch_match *matches = PC_RESERVE(scratch->matches, aligner->cache->batch_count);
    struct pc_region_sums *around = PC_RESERVE(scratch->around, count);
    PC_ZERO(view->terms, count);
    pc_patch_context_project(aligner->context, camera);
    for (int band = finest; band < finest + 2; band++) {
        PC_ZERO(around, count);
        for (int i = 0; i < view->seen_count; i++) {
            match_batch(aligner->cache, camera, band, finest, &view->seen[i], &matches[i]);
            PC_DISPATCH(pc_spread_ssd_kernel)(&matches[i], around);
        }
        for (int i = view->seen_count - 1; i >= 0; i--) { /* the last are still in the cache */
            PC_DISPATCH(pc_image_terms_kernel)
            (&matches[i], band, aligner->slot_weights, around, view->terms);
        }
        if (finest == 0)
            sum_regions(aligner->verifier, camera, band, around);
    }
}

/* Sums the cameras' terms at a vertex, and measures its residual to the scan. The deformer's energy
 * is in pixels squared, but its displacements are in metres. */
static void add_photometric_term(const struct pc_aligner *aligner, int v)
{
    const struct pc_patch_context *context = aligner->context;
    struct pc_vertex_term *term = &aligner->deformer.terms[v];
    for (int c = 0; c < context->cameras.count; c++) {
        if (context->views[c].view_weight[v] <= 0)
            continue;
        const struct pc_image_term *own = &aligner->views[c].terms[v];
        pc_float4 x = aligner->views[c].jacobians[v][0], y = aligner->views[c].jacobians[v][1],
                  s = own->hessian;
        for (int k = 0; k < 3; k++)
            term->hessian[k] += (s[0] * x[k] + s[1] * y[k]) * x + (s[1] * x[k] + s[2] * y[k]) * y;
        term->gradient += (own->gradient[0] * x + own->gradient[1] * y) * context->pixel;
    }
    float trace = term->hessian[0][0] + term->hessian[1][1] + term->hessian[2][2];
    aligner->support[v] = trace / (trace + aligner->areas[v] + 1e-9F);
    aligner->residuals[v] = pc_scan_residual_of(aligner->planes[v].hit, context->mesh.positions[v],
                                                aligner->planes[v].weight);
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

static bool is_short(const struct pc_aligner *aligner)
{
    float seen = 0, unsettled = 0, most = pc_square(SHORT_STEP * aligner->context->pixel);
    for (int v = 0; v < aligner->context->mesh.vertex_count; v++) {
        pc_float4 step = aligner->deformer.displacements[v];
        float area = aligner->support[v] * aligner->areas[v];
        seen += area;
        unsettled += pc_float4_sum(step * step) > most ? area : 0;
    }
    return unsettled <= UNSETTLED_SHARE * seen;
}

bool pc_align_step(struct pc_aligner *aligner, int finest, const pc_float4 *deltas)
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
    pc_deform(&aligner->deformer, deltas, SOLVER_ITERATIONS[finest], context->mesh.positions);
    return is_short(aligner);
}
