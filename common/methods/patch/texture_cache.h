/* What the surface has looked like, triangle by triangle, to each camera in the finest bands: in
 * the first frame, in the last one, and in a few between. Each neighbourhood keeps its own few,
 * taken when it was in a shape or a pose that was new to it, so that a brow and a lip need not be
 * in step.
 *
 * Triangles of about one size and place form a leaf, one in each lane. They have the same number of
 * samples, at the same barycentric places. */
#pragma once

#include "io/file/checkpoint.h"
#include "methods/patch/context.h"

enum { PC_CACHED_BANDS = 3, PC_TRIANGLE_LANES = PC_MAX_LANES };
enum { PC_SLOT_FIRST, PC_SLOT_LAST, PC_FIRST_KEY_SLOT, PC_SLOT_COUNT = PC_FIRST_KEY_SLOT + 4 };

/* The pages that a frame is matched with. */
enum { PC_MATCH_FIRST, PC_MATCH_LAST, PC_MATCH_SIMILAR, PC_MATCH_COUNT };

struct pc_texture_batch {
    int32_t corners[3][PC_TRIANGLE_LANES];
    float areas[PC_TRIANGLE_LANES]; /* in the template, in pixels; 0 in a lane with no triangle */
    int sample_counts[PC_CACHED_BANDS];
    size_t first_texel[PC_CACHED_BANDS]; /* on a camera's page */
};

/* A leaf on one page. */
struct pc_batch_keyframe {
    pc_vec3 edges[PC_TRIANGLE_LANES][2];
    int last_use; /* in frames since the album began, from 1; 0 if the page is blank */
};

struct pc_texture_cache {
    const struct pc_patch_context *context;
    int batch_count, frame_count;
    struct pc_texture_batch *batches;
    pc_vec2 *places; /* of the samples: the weights of corners 1 and 2 */
    size_t slot_size;
    uint8_t *texels;                     /* by page, camera, leaf, band, sample and lane */
    uint8_t *view_weights;               /* by page, camera, leaf and lane: out of 255 */
    struct pc_batch_keyframe *keyframes; /* by leaf and page */
    int *similar;                        /* each leaf's most similar key page, or -1 */
};

void pc_texture_cache_init(struct pc_texture_cache *cache, const struct pc_patch_context *context);
void pc_texture_cache_free(struct pc_texture_cache *cache);
void pc_texture_cache_list_state(struct pc_texture_cache *cache, struct pc_checkpoint *state);

/* Adds the frame that is shown, where the mesh now is. */
void pc_texture_cache_update(struct pc_texture_cache *cache);

/* Sets `similar` for the mesh as it now is. */
void pc_texture_cache_find_similar(struct pc_texture_cache *cache);

/* How well a camera sees each of a leaf's triangles, by the stage's last look. False if none. */
bool pc_batch_view_weights(const struct pc_texture_batch *batch, const struct pc_patch_view *view,
                           float *view_weights);

static inline uint8_t *pc_cached_texels(const struct pc_texture_cache *cache, int slot, int camera,
                                        int batch, int band)
{
    return cache->texels +
           (size_t)(slot * cache->context->cameras->count + camera) * cache->slot_size +
           cache->batches[batch].first_texel[band];
}

static inline uint8_t *pc_cached_view_weights(const struct pc_texture_cache *cache, int slot,
                                              int camera, int batch)
{
    size_t sheet = (size_t)slot * (size_t)cache->context->cameras->count + (size_t)camera;
    return cache->view_weights +
           (sheet * (size_t)cache->batch_count + (size_t)batch) * PC_TRIANGLE_LANES;
}

/* A leaf in one band of one camera's picture. */
struct pc_batch_view {
    const struct pc_texture_batch *batch;
    const pc_vec2 *places;
    int sample_count;
    const struct pc_plane *plane;
    const pc_vec3 *projected; /* the mesh's vertices */
};

static inline struct pc_batch_view pc_view_batch(const struct pc_texture_cache *cache, int camera,
                                                 int batch, int band)
{
    const struct pc_patch_view *view = &cache->context->views[camera];
    return (struct pc_batch_view){&cache->batches[batch], cache->places,
                                  cache->batches[batch].sample_counts[band],
                                  &view->bands.levels[band], view->visibility.raster.projected};
}

/* Sums over each triangle's samples, of the picture p, its gradient g, and each page's texture t.
 */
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
