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
#include "methods/patch/finish.h"

#include "base/memory.h"
#include "math/statistics.h"

enum { SOLVER_ITERATIONS = 4 };

/* Beside the first frame's. The last frame always matches best, but hands on its own error. */
static const float LAST_WEIGHT = 0.05F, SIMILAR_WEIGHT = 0.5F;

/* Shading moves the coarser bands more than the skin does. */
static const float BAND_WEIGHTS[PC_ALBUM_BANDS] = {1, 0.5F, 0.2F};

/* The share of the energy that noise and resampling alone leave as misfit. */
static const float LEAST_MISFIT = 0.2F;

/* Lumping, and the noise in the gradients, overstate the stiffness. */
static const float STIFFNESS_SHARE = 0.7F;

/* Against a pixel's worth of the pictures. */
static const float SCAN_WEIGHT = 0.022F, STRETCHING = 5, BENDING = 1.25e4F;

/* In pixels. */
static const float SCAN_REACH = 8, LEAST_SCAN_NOISE = 0.4F;

/* In one camera's pixels. */
struct pc_image_pull {
    pc_quad stiffness; /* xx, xy and yy */
    float x, y;
};

/* From a vertex to the scan. */
struct pc_scan_gap {
    pc_vec3 normal;
    float length, weight;
};

struct pc_finish_bench {
    struct pc_leaf_sums *sums;      /* for each leaf */
    pc_quad (*trust)[PC_LEAF_SIZE]; /* each triangle's area, times its clarity with each page */
    bool *is_seen;                  /* each leaf */
    pc_quad (*misfits)[2]; /* around each vertex, for each page: the misfit and the energy */
};

void pc_finisher_init(struct pc_finisher *finisher, struct pc_patch_stage *stage,
                      const struct pc_album *album, bool anchors, float stiffness)
{
    const struct pc_mesh *mesh = &stage->mesh;
    *finisher = (struct pc_finisher){
        stage,
        album,
        .page_weights = anchors ? (pc_quad){1, LAST_WEIGHT, SIMILAR_WEIGHT} : (pc_quad){0, 1, 0},
        .pulls =
            PC_NEW(struct pc_image_pull, (size_t)stage->rig->count * (size_t)mesh->vertex_count),
        .workbenches = PC_NEW(struct pc_finish_bench, pc_thread_count()),
        .gaps = PC_NEW(struct pc_scan_gap, mesh->vertex_count),
        .lengths = PC_NEW(float, mesh->vertex_count),
        .areas = PC_NEW(float, mesh->vertex_count),
        .support = PC_NEW(float, mesh->vertex_count)};
    pc_mesh_vertex_areas(mesh, finisher->areas);
    for (int v = 0; v < mesh->vertex_count; v++)
        finisher->areas[v] /= pc_square(stage->pixel);

    /* Bending is an integral of curvature, so a finer mesh needs more of it at each vertex. */
    float mean_area = pc_square(stage->size / stage->pixel) / (float)mesh->vertex_count;
    pc_deformer_init(&finisher->deformer, mesh,
                     (struct pc_elasticity){stiffness * STRETCHING, stiffness * BENDING / mean_area,
                                            .anchor = 1e-5F});
}

void pc_finisher_free(struct pc_finisher *finisher)
{
    for (int t = 0; finisher->workbenches && t < pc_thread_count(); t++) {
        struct pc_finish_bench *bench = &finisher->workbenches[t];
        PC_FREE(bench->sums, bench->trust, bench->is_seen, bench->misfits);
    }
    pc_deformer_free(&finisher->deformer);
    PC_FREE(finisher->pulls, finisher->workbenches, finisher->gaps, finisher->lengths,
            finisher->areas, finisher->support);
}

static void choose_pages(const struct pc_album *album, int leaf, int pages[PC_MATCH_COUNT])
{
    pages[PC_MATCH_FIRST] = PC_PAGE_FIRST;
    pages[PC_MATCH_LAST] = PC_PAGE_LAST;
    pages[PC_MATCH_SIMILAR] = album->similar[leaf] < 0 ? PC_PAGE_FIRST : album->similar[leaf];
}

static void find_trust(const struct pc_finisher *finisher, int camera,
                       struct pc_finish_bench *bench)
{
    const struct pc_album *album = finisher->album;
    for (int l = 0; l < album->leaf_count; l++) {
        float now[PC_LEAF_SIZE];
        int pages[PC_MATCH_COUNT];
        if (!(bench->is_seen[l] =
                  pc_leaf_clarities(&album->leaves[l], &finisher->stage->views[camera], now)))
            continue;
        choose_pages(album, l, pages);
        PC_ZERO(bench->trust[l], PC_LEAF_SIZE);
        for (int m = 0; m < PC_MATCH_COUNT; m++) {
            const uint8_t *then = pc_album_clarities(album, pages[m], camera, l);
            for (int lane = 0; lane < PC_LEAF_SIZE; lane++)
                bench->trust[l][lane][m] = album->leaves[l].areas[lane] *
                                           pc_minf(now[lane], (float)then[lane] * (1.0F / 255));
        }
    }
}

#define ACROSS_PAGES(sums, field)                                                                  \
    ((pc_quad){(sums)->pages[0].field, (sums)->pages[1].field, (sums)->pages[2].field})

static void match_band(const struct pc_album *album, int camera, int band,
                       struct pc_finish_bench *bench)
{
    PC_ZERO(bench->misfits, album->stage->mesh.vertex_count);
    for (int l = 0; l < album->leaf_count; l++) {
        if (!bench->is_seen[l])
            continue;
        int pages[PC_MATCH_COUNT];
        const uint8_t *texels[PC_MATCH_COUNT];
        choose_pages(album, l, pages);
        for (int m = 0; m < PC_MATCH_COUNT; m++)
            texels[m] = pc_album_texels(album, pages[m], camera, l, band);
        struct pc_leaf_view view = pc_view_leaf(album, camera, l, band);
        struct pc_leaf_sums *sums = &bench->sums[l];
        PC_DISPATCH(pc_leaf_match_kernel)(&view, texels, sums);
        float per_sample = 1 / (float)view.sample_count;
        for (int lane = 0; lane < PC_LEAF_SIZE; lane++) {
            pc_quad share = bench->trust[l][lane] * per_sample;
            pc_quad misfit = share * ACROSS_PAGES(sums, misfit[lane]),
                    energy = share * ACROSS_PAGES(sums, energy[lane]);
            for (int c = 0; c < 3; c++) {
                bench->misfits[view.leaf->corners[c][lane]][0] += misfit;
                bench->misfits[view.leaf->corners[c][lane]][1] += energy;
            }
        }
    }
}

static pc_quad belief(pc_quad misfit, pc_quad energy)
{
    const float tiny = 1e-3F;
    pc_quad share = (misfit + tiny) / (energy + tiny), room = 1 - share;
    for (int m = 0; m < 4; m++)
        room[m] = pc_maxf(room[m], 0);
    return room * room / (share + LEAST_MISFIT);
}

static void pull_by_band(const struct pc_finisher *finisher, int band,
                         const struct pc_finish_bench *bench, struct pc_image_pull *pulls)
{
    const struct pc_album *album = finisher->album;
    const float scale = 1 / (float)(1 << band);
    for (int l = 0; l < album->leaf_count; l++) {
        const struct pc_leaf *leaf = &album->leaves[l];
        const struct pc_leaf_sums *sums = &bench->sums[l];
        pc_quad weights =
            finisher->page_weights * (BAND_WEIGHTS[band] * scale /
                                      (pc_square(PC_BAND_UNIT) * (float)leaf->sample_counts[band]));
        for (int lane = 0; bench->is_seen[l] && lane < PC_LEAF_SIZE; lane++) {
            const pc_quad *around[3];
            for (int c = 0; c < 3; c++)
                around[c] = bench->misfits[leaf->corners[c][lane]];
            pc_quad w = weights * bench->trust[l][lane] *
                        belief(around[0][0] + around[1][0] + around[2][0],
                               around[0][1] + around[1][1] + around[2][1]);
            pc_quad stiffness = pc_quad_sum(w) * scale / 3 * STIFFNESS_SHARE *
                                (pc_quad){sums->xx[lane], sums->xy[lane], sums->yy[lane]};
            for (int c = 0; c < 3; c++) {
                struct pc_image_pull *pull = &pulls[leaf->corners[c][lane]];
                pull->stiffness += stiffness;
                pull->x -= pc_quad_sum(w * ACROSS_PAGES(sums, x[c][lane]));
                pull->y -= pc_quad_sum(w * ACROSS_PAGES(sums, y[c][lane]));
            }
        }
    }
}

static void pull_by_camera(const struct pc_finisher *finisher, int camera, int finest)
{
    const struct pc_patch_stage *stage = finisher->stage;
    int count = stage->mesh.vertex_count, leaves = finisher->album->leaf_count;
    struct pc_image_pull *pulls = &finisher->pulls[(ptrdiff_t)camera * count];
    struct pc_finish_bench *bench = &finisher->workbenches[pc_thread_index()];
    PC_RESERVE(bench->sums, leaves);
    PC_RESERVE(bench->trust, leaves);
    PC_RESERVE(bench->is_seen, leaves);
    PC_RESERVE(bench->misfits, count);
    PC_ZERO(pulls, count);
    pc_project_points(&stage->rig->cameras[camera], stage->mesh.positions, count,
                      stage->views[camera].sight.raster.projected);
    find_trust(finisher, camera, bench);
    for (int band = finest; band < finest + 2; band++) {
        match_band(finisher->album, camera, band, bench);
        pull_by_band(finisher, band, bench, pulls);
    }
}

/* The deformer's energy is in pixels squared, but its displacements are in metres. */
static void pull_in_space(const struct pc_finisher *finisher, int v)
{
    const struct pc_patch_stage *stage = finisher->stage;
    struct pc_pull *pull = &finisher->deformer.pulls[v];
    pc_vec3 position = stage->mesh.positions[v];
    int squarest = 0;
    for (int c = 0; c < stage->rig->count; c++) {
        if (stage->views[c].clarity[v] <= 0)
            continue;
        const struct pc_image_pull *own =
            &finisher->pulls[(ptrdiff_t)c * stage->mesh.vertex_count + v];
        pc_mat3 lens = pc_project_jacobian(&stage->rig->cameras[c], position);
        pc_quad x = pc_quad_of(lens.x) * stage->pixel, y = pc_quad_of(lens.y) * stage->pixel,
                s = own->stiffness;
        for (int k = 0; k < 3; k++)
            pull->stiffness[k] += (s[0] * x[k] + s[1] * y[k]) * x + (s[1] * x[k] + s[2] * y[k]) * y;
        pull->force += (own->x * x + own->y * y) * stage->pixel;
        squarest =
            stage->views[c].sight.facing[v] > stage->views[squarest].sight.facing[v] ? c : squarest;
    }
    float held = pull->stiffness[0][0] + pull->stiffness[1][1] + pull->stiffness[2][2];
    finisher->support[v] = held / (held + finisher->areas[v] + 1e-9F);

    const struct pc_patch_view *view = &stage->views[squarest];
    struct pc_scan_hit hit;
    finisher->gaps[v].weight = 0;
    if (view->clarity[v] > 0 &&
        pc_scan_view_hit(&stage->scan, squarest, position, view->sight.raster.projected[v], &hit)) {
        float gap = pc_dot(hit.normal, pc_sub(hit.point, position));
        float trust =
            pc_square(1 - pc_minf(pc_square(hit.behind / (SCAN_REACH * stage->pixel)), 1));
        finisher->gaps[v] =
            (struct pc_scan_gap){hit.normal, gap, finisher->areas[v] * view->clarity[v] * trust};
    }
}

/* A scan counts by the inverse square of its noise, which the median gap shows. */
static void pull_to_scan(const struct pc_finisher *finisher)
{
    const struct pc_scan_gap *gaps = finisher->gaps;
    int vertices = finisher->stage->mesh.vertex_count, count = 0;
    for (int v = 0; v < vertices; v++)
        if (gaps[v].weight > 0)
            finisher->lengths[count++] = fabsf(gaps[v].length) / finisher->stage->pixel;
    float noise = pc_maxf(pc_quantile(finisher->lengths, count, 0.5F), LEAST_SCAN_NOISE);
    float weight = SCAN_WEIGHT / pc_square(noise);
    for (int v = 0; v < vertices; v++)
        pc_pull_along(&finisher->deformer.pulls[v], gaps[v].normal, gaps[v].length,
                      weight * gaps[v].weight);
}

void pc_finish_step(struct pc_finisher *finisher, int finest, const pc_quad *bows)
{
    struct pc_patch_stage *stage = finisher->stage;
#pragma omp parallel
    {
#pragma omp for schedule(dynamic)
        for (int c = 0; c < stage->rig->count; c++)
            pull_by_camera(finisher, c, finest);
#pragma omp for schedule(dynamic, 256)
        for (int v = 0; v < stage->mesh.vertex_count; v++)
            pull_in_space(finisher, v);
    }
    pull_to_scan(finisher);
    pc_deform(&finisher->deformer, bows, SOLVER_ITERATIONS, stage->mesh.positions);
}
