/* Keyframe texture cache: each triangle's texture in each camera and in the finest bands, from the
 * first frame, the last one, and a few keyframes between.
 *
 * Triangles of about one size and place form a batch, one in each SIMD lane. They have the same
 * number of samples, at the same barycentric coordinates. Each batch fills its own keyframe slots,
 * when its shape or pose is new to it, so that a brow and a lip need not be in step. */
#pragma once

#include "io/file/checkpoint.h"
#include "methods/patch/context.h"

enum { PC_CACHED_BANDS = 3, PC_TRIANGLE_LANES = PC_MAX_LANES };
enum { PC_SLOT_FIRST, PC_SLOT_LAST, PC_FIRST_KEY_SLOT, PC_SLOT_COUNT = PC_FIRST_KEY_SLOT + 4 };

/* The slots that a frame is matched with. */
enum { PC_MATCH_FIRST, PC_MATCH_LAST, PC_MATCH_SIMILAR, PC_MATCH_COUNT };

struct pc_texture_batch {
    int32_t corners[3][PC_TRIANGLE_LANES];
    float areas[PC_TRIANGLE_LANES]; /* in the template, in pixels; 0 in a lane with no triangle */
    int sample_counts[PC_CACHED_BANDS];
    size_t first_texel[PC_CACHED_BANDS]; /* in one camera's part of a slot */
};

/* A batch's shape when a slot was filled. */
struct pc_batch_keyframe {
    pc_vec3 edges[PC_TRIANGLE_LANES][2];
    int last_use; /* in frames since the cache began, from 1; 0 if the slot is empty */
};

struct pc_texture_cache {
    const struct pc_patch_context *context;
    int batch_count, frame_count;
    struct pc_texture_batch *batches;
    pc_vec2 *barycentrics; /* of the samples: the weights of corners 1 and 2 */
    size_t slot_size;
    uint8_t *texels;                     /* by slot, camera, batch, band, sample and lane */
    uint8_t *view_weights;               /* by slot, camera, batch and lane: out of 255 */
    struct pc_batch_keyframe *keyframes; /* by batch and slot */
    int *similar;                        /* each batch's most similar key slot, or -1 */
};

void pc_texture_cache_init(struct pc_texture_cache *cache, const struct pc_patch_context *context);
void pc_texture_cache_free(struct pc_texture_cache *cache);
void pc_texture_cache_list_state(struct pc_texture_cache *cache, struct pc_checkpoint *state);

/* Stores the context's frame, sampled at the mesh's current positions. A batch with a vertex that
 * `is_doubtful` gets no keyframe. */
void pc_texture_cache_update(struct pc_texture_cache *cache, const bool *is_doubtful);

/* Sets `similar` for the mesh's current positions. */
void pc_texture_cache_find_similar(struct pc_texture_cache *cache);

/* Each triangle's view weight: the least of its corners'. False if all are 0. */
bool pc_batch_view_weights(const struct pc_texture_batch *batch, const struct pc_patch_view *view,
                           float *view_weights);

static inline uint8_t *pc_cached_texels(const struct pc_texture_cache *cache, int slot, int camera,
                                        int batch, int band)
{
    return cache->texels +
           (size_t)(slot * cache->context->cameras.count + camera) * cache->slot_size +
           cache->batches[batch].first_texel[band];
}

static inline uint8_t *pc_cached_view_weights(const struct pc_texture_cache *cache, int slot,
                                              int camera, int batch)
{
    size_t texture = (size_t)slot * (size_t)cache->context->cameras.count + (size_t)camera;
    return cache->view_weights +
           (texture * (size_t)cache->batch_count + (size_t)batch) * PC_TRIANGLE_LANES;
}

/* A batch in one band of one camera's picture. */
struct pc_batch_view {
    const struct pc_texture_batch *batch;
    const pc_vec2 *barycentrics;
    int sample_count;
    const struct pc_plane *plane;
    const pc_vec3 *projected; /* the mesh's vertices */
};

static inline struct pc_batch_view pc_view_batch(const struct pc_texture_cache *cache, int camera,
                                                 int batch, int band)
{
    const struct pc_patch_view *view = &cache->context->views[camera];
    return (struct pc_batch_view){&cache->batches[batch], cache->barycentrics,
                                  cache->batches[batch].sample_counts[band],
                                  &view->bands.levels[band], view->visibility.raster.projected};
}

/* Sums over a triangle's samples, of the picture p, its gradient g and each slot's texture t. */
struct pc_batch_sums {
    float xx[PC_TRIANGLE_LANES], xy[PC_TRIANGLE_LANES], yy[PC_TRIANGLE_LANES]; /* g g^T */
    struct {
        float ssd[PC_TRIANGLE_LANES], energy[PC_TRIANGLE_LANES]; /* (p - t)^2 and p^2 + t^2 */
        float x[3][PC_TRIANGLE_LANES],
            y[3][PC_TRIANGLE_LANES]; /* (p - t) g, shared among the corners */
    } slots[PC_MATCH_COUNT];
};

PC_DECLARE_KERNEL(pc_batch_sample_kernel, const struct pc_batch_view *view, uint8_t *texels);
PC_DECLARE_KERNEL(pc_batch_ssd_kernel, const struct pc_batch_view *view,
                  const uint8_t *const texels[PC_MATCH_COUNT], struct pc_batch_sums *sums);
