/* Each camera's peak of correlation proposes places in space: at the block's present depth, on the
 * scan, and where it meets another camera's ray. The place with the best NCC over all the cameras
 * wins, so a chance peak in one of them is outvoted. */
#include "methods/patch/blocks.h"

#include "base/memory.h"
#include "camera/triangulate.h"

/* Peaks are sought in this many cameras: those that show most of the block. */
enum { SEARCHED_VIEWS = 3 };

/* A match lies so many deviations above chance, and has at least this NCC. */
static const float DEVIATIONS = 4, LEAST_NCC = 0.25F;

/* A block in one camera. */
struct block_view {
    int camera;
    const struct pc_plane *plane;
    struct pc_block_texels texels;
    int left, top, right, bottom; /* the bounds of the offsets */
    float area;                   /* in texels, weighted by the view */
    float norm;                   /* turns a dot product into the NCC */
};

struct block {
    const struct pc_block_matcher *matcher;
    struct pc_block_search search;
    pc_vec3 centre;
    int view_count;
    struct block_view *views;
    pc_vec2
        *tile; /* for each texel about the centre: the weighted sum of samples, and the weight */
};

void pc_block_matcher_init(struct pc_block_matcher *matcher, const struct pc_texture_cache *cache,
                           const struct pc_patches *regions)
{
    int count = cache->batch_count * PC_TRIANGLE_LANES, *keys = PC_NEW(int, count);
    *matcher = (struct pc_block_matcher){.cache = cache, .regions = regions};
    for (int t = 0; t < count; t++)
        keys[t] = regions->patch_of_vertex[cache->batches[t / PC_TRIANGLE_LANES]
                                               .corners[0][t % PC_TRIANGLE_LANES]];
    pc_csr_from_keys(&matcher->triangles, regions->count, keys, count);
    pc_csr_from_keys(&matcher->vertices, regions->count, regions->patch_of_vertex,
                     cache->context->mesh.vertex_count);
    free(keys);
}

void pc_block_matcher_free(struct pc_block_matcher *matcher)
{
    pc_csr_free(&matcher->vertices);
    pc_csr_free(&matcher->triangles);
}

pc_vec3 pc_region_centre(const struct pc_block_matcher *matcher, int region)
{
    const struct pc_csr *vertices = &matcher->vertices;
    pc_vec3 sum = {0};
    for (int i = vertices->start[region]; i < vertices->start[region + 1]; i++)
        sum = pc_add(sum, matcher->cache->context->mesh.positions[vertices->items[i]]);
    return pc_scale(sum, 1 / (float)pc_max(pc_csr_row_size(vertices, region), 1));
}

/* Adds a triangle's samples from the first frame and from its most similar keyframe. */
static void draw_triangle(const struct block *block, struct block_view *view, pc_vec3 centre,
                          int triangle)
{
    const struct pc_texture_cache *cache = block->matcher->cache;
    int b = triangle / PC_TRIANGLE_LANES, lane = triangle % PC_TRIANGLE_LANES;
    int band = block->search.band, radius = block->search.radius;
    struct pc_batch_view batch = pc_view_batch(cache, view->camera, b, band);
    pc_vec3 corners[3];
    float now = 1, area = batch.batch->areas[lane] * pc_square(view->plane->scale) /
                          (float)batch.sample_count;
    for (int c = 0; c < 3; c++) {
        int v = batch.batch->corners[c][lane];
        corners[c] = pc_scale(pc_sub(batch.projected[v], centre), view->plane->scale);
        now = pc_minf(now, cache->context->views[view->camera].view_weight[v]);
    }
    const int slots[2] = {PC_SLOT_FIRST, cache->similar[b] < 0 ? PC_SLOT_FIRST : cache->similar[b]};
    for (int m = 0; m < 2; m++) {
        float then = (float)pc_cached_view_weights(cache, slots[m], view->camera, b)[lane] / 255;
        float weight = area * pc_minf(now, then) / 2;
        const uint8_t *texels = pc_cached_texels(cache, slots[m], view->camera, b, band);
        for (int s = 0; weight > 0 && s < batch.sample_count; s++) {
            pc_vec2 at = batch.barycentrics[s];
            pc_vec3 p = pc_triangle_blend(corners, (pc_triangle){{0, 1, 2}},
                                          (pc_vec3){1 - at.x - at.y, at.x, at.y});
            if (!(p.x * p.x + p.y * p.y < (float)(radius * radius)))
                continue;
            pc_vec2 *texel = &block->tile[((int)lrintf(p.y) + radius) * (2 * radius + 1) +
                                          (int)lrintf(p.x) + radius];
            texel->x += weight * ((float)texels[s * PC_TRIANGLE_LANES + lane] - 128);
            texel->y += weight;
            view->area += weight;
        }
    }
}

/* Turns the tile into the view's texels. False if it has no pattern. */
static bool list_texels(const struct block *block, struct block_view *view)
{
    int radius = block->search.radius, side = 2 * radius + 1, count = 0;
    int *offsets = PC_NEW(int, side *side + PC_BLOCK_SUMS);
    float *values = PC_NEW(float, side *side + PC_BLOCK_SUMS), sum = 0, squares = 0;
    for (int i = 0; i < side * side; i++) {
        int x = i % side - radius, y = i / side - radius;
        if (block->tile[i].y <= 0)
            continue;
        offsets[count] = y * view->plane->width + x;
        sum += values[count++] = block->tile[i].x / block->tile[i].y;
        view->left = pc_min(view->left, x);
        view->right = pc_max(view->right, x);
        view->top = pc_min(view->top, y);
        view->bottom = pc_max(view->bottom, y);
    }
    for (int i = 0; i < count; i++) {
        values[i] -= sum / (float)count;
        squares += pc_square(values[i]);
    }
    if (squares < 1) {
        PC_FREE(offsets, values);
        return false;
    }
    view->norm = 1 / (PC_BANDPASS_RMS * sqrtf(squares * (float)count));
    view->texels = (struct pc_block_texels){
        (count + PC_BLOCK_SUMS - 1) / PC_BLOCK_SUMS * PC_BLOCK_SUMS, offsets, values};
    return true;
}

/* The regions within the block's radius that can be reached along the surface, so that it does not
 * straddle the lips. Returns their number. */
static int gather_regions(const struct block *block, int region, int *found)
{
    const struct pc_patches *regions = block->matcher->regions;
    float reach = regions->radius + (float)(block->search.radius << block->search.band) *
                                        block->matcher->cache->context->pixel;
    bool *is_found = PC_NEW(bool, regions->count);
    int count = 0;
    is_found[found[count++] = region] = true;
    for (int i = 0; i < count; i++)
        for (int e = regions->neighbours.start[found[i]];
             e < regions->neighbours.start[found[i] + 1]; e++) {
            int other = regions->neighbours.items[e];
            if (!is_found[other] &&
                pc_distance(regions->items[other].centre, regions->items[region].centre) < reach)
                is_found[found[count++] = other] = true;
        }
    free(is_found);
    return count;
}

/* The views come in order of falling area. */
static void draw_block(struct block *block, int region)
{
    const struct pc_patch_context *context = block->matcher->cache->context;
    const struct pc_csr *triangles = &block->matcher->triangles;
    int side = 2 * block->search.radius + 1, *regions = PC_NEW(int, triangles->count);
    int count = gather_regions(block, region, regions);
    block->tile = PC_NEW(pc_vec2, side * side);
    for (int c = 0; c < context->cameras.count; c++) {
        struct block_view view = {c, .plane = &context->views[c].bands.levels[block->search.band]};
        pc_vec3 centre = pc_project(&context->cameras.items[c], block->centre);
        if (!context->views[c].plane || centre.z <= 0)
            continue;
        PC_ZERO(block->tile, side * side);
        for (int i = 0; i < count; i++)
            for (int t = triangles->start[regions[i]]; t < triangles->start[regions[i] + 1]; t++)
                draw_triangle(block, &view, centre, triangles->items[t]);
        if (!list_texels(block, &view))
            continue;
        int at = block->view_count++;
        for (; at > 0 && block->views[at - 1].area < view.area; at--)
            block->views[at] = block->views[at - 1];
        block->views[at] = view;
    }
    PC_FREE(regions, block->tile);
}

/* The best NCC within `range` texels of a point's image, and its pixel. 0 outside the picture. */
static float find_peak(const struct block *block, const struct block_view *view, pc_vec3 point,
                       int range, pc_vec2 *pixel)
{
    const struct pc_plane *plane = view->plane;
    pc_vec3 projected =
        pc_project(&block->matcher->cache->context->cameras.items[view->camera], point);
    pc_vec2 at = pc_texel_of(plane, projected);
    if (projected.z <= 0 || !pc_plane_holds(plane, at, (float)-range))
        return 0;
    int x = (int)lrintf(at.x), y = (int)lrintf(at.y), left = pc_max(x - range, -view->left);
    int count = pc_min(x + range, plane->width - 1 - view->right) - left + 1;
    float *products = PC_NEW(float, pc_padded(pc_max(count, 1))), best = 0;
    for (int j = pc_max(y - range, -view->top);
         count > 0 && j <= pc_min(y + range, plane->height - 1 - view->bottom); j++) {
        PC_DISPATCH(pc_block_products_kernel)
        (&view->texels, &plane->texels[(ptrdiff_t)j * plane->width + left], count, products);
        for (int i = 0; i < count; i++)
            if (products[i] > best) {
                best = products[i];
                *pixel = (pc_vec2){plane->left + (float)(left + i) / plane->scale,
                                   plane->top + (float)j / plane->scale};
            }
    }
    free(products);
    return best * view->norm;
}

struct candidate {
    pc_vec3 point;
    float ncc;
};

static void try_point(const struct block *block, pc_vec3 point, float area, struct candidate *best)
{
    float ncc = 0;
    for (const struct block_view *view = block->views; view < block->views + block->view_count;
         view++)
        ncc += view->area / area * find_peak(block, view, point, 0, &(pc_vec2){0});
    if (ncc > best->ncc)
        *best = (struct candidate){point, ncc};
}

static struct candidate best_candidate(const struct block *block, float area)
{
    const struct pc_patch_context *context = block->matcher->cache->context;
    struct pc_observation peaks[SEARCHED_VIEWS];
    struct candidate best = {.point = block->centre};
    for (int i = 0, count = 0; i < pc_min(block->view_count, SEARCHED_VIEWS); i++) {
        const struct block_view *view = &block->views[i];
        const struct pc_camera *camera = &context->cameras.items[view->camera];
        struct pc_observation peak = {view->camera, .weight = 1,
                                      .tolerance = 2 / view->plane->scale};
        if (find_peak(block, view, block->centre, block->search.range, &peak.pixel) <= 0)
            continue;
        pc_vec3 projected = {peak.pixel.x, peak.pixel.y, pc_camera_local(camera, block->centre).z};
        pc_vec3 point = pc_unproject(camera, projected);
        struct pc_scan_hit hit;
        try_point(block, point, area, &best);
        if (pc_scan_view_hit(&context->scan, view->camera, point, projected, &hit))
            try_point(block, hit.point, area, &best);
        for (int other = 0; other < count; other++)
            if (pc_triangulate(&context->cameras, (struct pc_observation[]){peaks[other], peak}, 2,
                               &point))
                try_point(block, point, area, &best);
        peaks[count++] = peak;
    }
    return best;
}

struct pc_block_match pc_match_block(const struct pc_block_matcher *matcher, int region,
                                     struct pc_block_search search)
{
    struct block block = {matcher, search, pc_region_centre(matcher, region),
                          .views =
                              PC_NEW(struct block_view, matcher->cache->context->cameras.count)};
    float area = 0;
    draw_block(&block, region);
    for (int i = 0; i < block.view_count; i++)
        area += block.views[i].area;
    struct candidate best = best_candidate(&block, area);
    for (int i = 0; i < block.view_count; i++)
        PC_FREE(block.views[i].texels.offsets, block.views[i].texels.values);
    free(block.views);
    return (struct pc_block_match){block.centre, best.point,
                                   best.ncc > pc_maxf(LEAST_NCC, DEVIATIONS * pc_chance_ncc(area))};
}
