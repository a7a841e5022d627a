#include "methods/patch/texture_cache.h"

#include "base/memory.h"
#include "math/arrays.h"
#include "math/csr.h"
#include "mesh/morton.h"

/* In a band's texels. Its wavelength is about four times as long. */
static const float SAMPLE_SPACING = 2;

/* A batch gets a new keyframe when its edges differ from those of every other by this share. */
static const float KEYFRAME_DISTANCE = 0.15F;

enum { SIZE_CLASSES = 16 };

static float area_in_pixels(const struct pc_patch_context *context, int triangle)
{
    const struct pc_mesh *mesh = &context->mesh;
    return pc_length(pc_triangle_normal(mesh->positions, mesh->triangles[triangle])) /
           (2 * pc_square(context->pixel));
}

/* By the power of two of the area, and then in Morton order. */
static void sort_triangles(const struct pc_patch_context *context, int *order)
{
    const struct pc_mesh *mesh = &context->mesh;
    int count = mesh->triangle_count, *classes = PC_NEW(int, count);
    pc_vec3 *corners = PC_NEW(pc_vec3, count);
    for (int t = 0; t < count; t++)
        corners[t] = mesh->positions[mesh->triangles[t].corner[0]];
    uint64_t *keys = pc_morton_keys(corners, count);
    for (int i = 0; i < count; i++)
        classes[i] = (int)pc_clampf(log2f(area_in_pixels(context, (int)(uint32_t)keys[i])) - 2, 0,
                                    SIZE_CLASSES - 1);
    struct pc_csr sorted = {0};
    pc_csr_from_keys(&sorted, SIZE_CLASSES, classes, count);
    for (int i = 0; i < count; i++)
        order[i] = (int)(uint32_t)keys[sorted.items[i]];
    pc_csr_free(&sorted);
    PC_FREE(classes, corners, keys);
}

static void fill_batch(struct pc_texture_cache *cache, struct pc_texture_batch *batch,
                       const int *triangles, int count)
{
    float mean_area = 0;
    for (int lane = 0; lane < PC_TRIANGLE_LANES; lane++) {
        int t = triangles[pc_min(lane, count - 1)];
        for (int c = 0; c < 3; c++)
            batch->corners[c][lane] = cache->context->mesh.triangles[t].corner[c];
        batch->areas[lane] = lane < count ? area_in_pixels(cache->context, t) : 0;
        mean_area += batch->areas[lane] / (float)count;
    }
    for (int band = 0; band < PC_CACHED_BANDS; band++) {
        const float most = 1 << 14;
        float samples = mean_area / pc_square(SAMPLE_SPACING * (float)(1 << band));
        batch->sample_counts[band] = (int)pc_clampf(samples + 1, 1, most);
        batch->first_texel[band] = cache->slot_size;
        cache->slot_size += (size_t)batch->sample_counts[band] * PC_TRIANGLE_LANES;
    }
}

/* The R2 low-discrepancy sequence, whose steps are the inverse powers of the plastic number: any
 * number of its points covers the unit square evenly. The square is folded into a triangle. */
static pc_vec2 sample_barycentrics(int number)
{
    float u = (float)fmod(1.0 / 3 + 0.7548776662466927 * number, 1);
    float v = (float)fmod(1.0 / 3 + 0.5698402909980532 * number, 1);
    return u + v > 1 ? (pc_vec2){1 - u, 1 - v} : (pc_vec2){u, v};
}

static size_t texture_count(const struct pc_texture_cache *cache)
{
    return PC_SLOT_COUNT * (size_t)cache->context->cameras.count;
}

void pc_texture_cache_init(struct pc_texture_cache *cache, const struct pc_patch_context *context)
{
    int triangles = context->mesh.triangle_count, *order = PC_NEW(int, triangles), most_samples = 0;
    int count = pc_padded(triangles) / PC_TRIANGLE_LANES;
    *cache = (struct pc_texture_cache){
        context, count, .batches = PC_NEW(struct pc_texture_batch, count),
        .keyframes = PC_NEW(struct pc_batch_keyframe, count * PC_SLOT_COUNT),
        .similar = PC_NEW(int, count)};
    sort_triangles(context, order);
    for (int b = 0, first = 0; b < count; b++, first += PC_TRIANGLE_LANES) {
        fill_batch(cache, &cache->batches[b], &order[first],
                   pc_min(triangles - first, PC_TRIANGLE_LANES));
        most_samples = pc_max(most_samples, cache->batches[b].sample_counts[0]);
    }
    cache->barycentrics = PC_NEW(pc_vec2, most_samples);
    for (int s = 0; s < most_samples; s++)
        cache->barycentrics[s] = sample_barycentrics(s);
    cache->texels = PC_NEW(uint8_t, texture_count(cache) * cache->slot_size);
    cache->view_weights = PC_NEW(uint8_t, texture_count(cache) * (size_t)count * PC_TRIANGLE_LANES);
    free(order);
}

void pc_texture_cache_free(struct pc_texture_cache *cache)
{
    PC_FREE(cache->batches, cache->barycentrics, cache->texels, cache->view_weights,
            cache->keyframes, cache->similar);
}

void pc_texture_cache_list_state(struct pc_texture_cache *cache, struct pc_checkpoint *state)
{
    PC_CHECKPOINT_ADD(state, &cache->frame_count, 1);
    PC_CHECKPOINT_ADD(state, cache->texels, texture_count(cache) * cache->slot_size);
    PC_CHECKPOINT_ADD(state, cache->view_weights,
                      texture_count(cache) * (size_t)cache->batch_count * PC_TRIANGLE_LANES);
    PC_CHECKPOINT_ADD(state, cache->keyframes, cache->batch_count * PC_SLOT_COUNT);
}

bool pc_batch_view_weights(const struct pc_texture_batch *batch, const struct pc_patch_view *view,
                           float *view_weights)
{
    bool any = false;
    for (int lane = 0; lane < PC_TRIANGLE_LANES; lane++) {
        view_weights[lane] = pc_minf(pc_minf(view->view_weight[batch->corners[0][lane]],
                                             view->view_weight[batch->corners[1][lane]]),
                                     view->view_weight[batch->corners[2][lane]]);
        any |= view_weights[lane] > 0;
    }
    return any;
}

static struct pc_batch_keyframe current_shape(const struct pc_texture_cache *cache,
                                              const struct pc_texture_batch *batch)
{
    const pc_vec3 *positions = cache->context->mesh.positions;
    struct pc_batch_keyframe keyframe = {.last_use = cache->frame_count};
    for (int lane = 0; lane < PC_TRIANGLE_LANES; lane++)
        for (int e = 0; e < 2; e++)
            keyframe.edges[lane][e] =
                pc_sub(positions[batch->corners[e + 1][lane]], positions[batch->corners[0][lane]]);
    return keyframe;
}

/* The relative RMS change of the edges. Rotation counts as well as stretch: either changes the
 * light and the view. */
static float shape_distance(const struct pc_batch_keyframe *a, const struct pc_batch_keyframe *b)
{
    const float *own = &a->edges[0][0].x, *other = &b->edges[0][0].x;
    const ptrdiff_t count = sizeof a->edges / (sizeof *own);
    float size = pc_array_dot(other, other, count);
    float change = pc_array_dot(own, own, count) - 2 * pc_array_dot(own, other, count) + size;
    return size > 0 ? sqrtf(pc_maxf(change, 0) / size) : 0;
}

/* Among the key slots and the first frame's. */
static int nearest_slot(const struct pc_batch_keyframe *keyframes,
                        const struct pc_batch_keyframe *now, float *distance)
{
    int nearest = PC_SLOT_FIRST;
    *distance = shape_distance(now, &keyframes[PC_SLOT_FIRST]);
    for (int slot = PC_FIRST_KEY_SLOT; slot < PC_SLOT_COUNT && keyframes[slot].last_use; slot++) {
        float own = shape_distance(now, &keyframes[slot]);
        nearest = own < *distance ? slot : nearest;
        *distance = pc_minf(own, *distance);
    }
    return nearest;
}

void pc_texture_cache_find_similar(struct pc_texture_cache *cache)
{
#pragma omp parallel for schedule(dynamic, 64)
    for (int b = 0; b < cache->batch_count; b++) {
        struct pc_batch_keyframe now = current_shape(cache, &cache->batches[b]);
        float distance;
        int slot = nearest_slot(&cache->keyframes[b * PC_SLOT_COUNT], &now, &distance);
        cache->similar[b] = slot == PC_SLOT_FIRST ? -1 : slot;
    }
}

/* The slot besides the last frame's that this frame goes in, or -1: an empty one, or the least
 * recently used. */
static int slot_to_fill(const struct pc_texture_cache *cache, struct pc_batch_keyframe *keyframes,
                        const struct pc_batch_keyframe *now)
{
    if (!keyframes[PC_SLOT_FIRST].last_use)
        return PC_SLOT_FIRST;
    float distance;
    keyframes[nearest_slot(keyframes, now, &distance)].last_use = cache->frame_count;
    int oldest = PC_FIRST_KEY_SLOT;
    for (int slot = oldest + 1; slot < PC_SLOT_COUNT; slot++)
        oldest = keyframes[slot].last_use < keyframes[oldest].last_use ? slot : oldest;
    return distance > KEYFRAME_DISTANCE ? oldest : -1;
}

static void store_batch(const struct pc_texture_cache *cache, int camera, int b, int kept)
{
    float view_weights[PC_TRIANGLE_LANES];
    uint8_t *bytes = pc_cached_view_weights(cache, PC_SLOT_LAST, camera, b);
    bool is_seen =
        pc_batch_view_weights(&cache->batches[b], &cache->context->views[camera], view_weights);
    for (int lane = 0; lane < PC_TRIANGLE_LANES; lane++)
        bytes[lane] = (uint8_t)(255 * view_weights[lane]);
    if (kept >= 0)
        PC_COPY(pc_cached_view_weights(cache, kept, camera, b), bytes, PC_TRIANGLE_LANES);
    for (int band = 0; is_seen && band < PC_CACHED_BANDS; band++) {
        struct pc_batch_view view = pc_view_batch(cache, camera, b, band);
        uint8_t *texels = pc_cached_texels(cache, PC_SLOT_LAST, camera, b, band);
        PC_DISPATCH(pc_batch_sample_kernel)(&view, texels);
        if (kept >= 0)
            PC_COPY(pc_cached_texels(cache, kept, camera, b, band), texels,
                    view.sample_count * PC_TRIANGLE_LANES);
    }
}

static bool has_any(const struct pc_texture_batch *batch, const bool *is_marked)
{
    bool any = false;
    for (int c = 0; c < 3; c++)
        for (int lane = 0; lane < PC_TRIANGLE_LANES; lane++)
            any |= is_marked[batch->corners[c][lane]];
    return any;
}

void pc_texture_cache_update(struct pc_texture_cache *cache, const bool *is_doubtful)
{
    cache->frame_count++;
#pragma omp parallel for schedule(dynamic, 16)
    for (int b = 0; b < cache->batch_count; b++) {
        struct pc_batch_keyframe now = current_shape(cache, &cache->batches[b]);
        int kept = has_any(&cache->batches[b], is_doubtful)
                       ? -1
                       : slot_to_fill(cache, &cache->keyframes[b * PC_SLOT_COUNT], &now);
        if (kept >= 0)
            cache->keyframes[b * PC_SLOT_COUNT + kept] = now;
        for (int c = 0; c < cache->context->cameras.count; c++)
            store_batch(cache, c, b, kept);
    }
}
