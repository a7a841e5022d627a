/* What the surface has looked like, triangle by triangle, to each camera in the finest bands: in
 * the first frame, in the last one, and in a few between. Each neighbourhood keeps its own few,
 * taken when it was in a shape or a pose that was new to it, so that a brow and a lip need not be
 * in step.
 *
 * Triangles of about one size and place form a leaf, one in each lane. They have the same number of
 * samples, at the same barycentric places. */
#pragma once

#include "io/file/checkpoint.h"
#include "methods/patch/stage.h"

enum { PC_ALBUM_BANDS = 3, PC_LEAF_SIZE = PC_MAX_LANES };
enum { PC_PAGE_FIRST, PC_PAGE_LAST, PC_FIRST_KEY_PAGE, PC_PAGE_COUNT = PC_FIRST_KEY_PAGE + 4 };

/* The pages that a frame is matched with. */
enum { PC_MATCH_FIRST, PC_MATCH_LAST, PC_MATCH_SIMILAR, PC_MATCH_COUNT };

struct pc_leaf {
    int32_t corners[3][PC_LEAF_SIZE];
    float areas[PC_LEAF_SIZE]; /* in the template, in pixels; 0 in a lane with no triangle */
    int sample_counts[PC_ALBUM_BANDS];
    size_t first_texel[PC_ALBUM_BANDS]; /* on a camera's page */
};

/* A leaf on one page. */
struct pc_leaf_print {
    pc_vec3 edges[PC_LEAF_SIZE][2];
    int last_use; /* in frames since the album began, from 1; 0 if the page is blank */
};

struct pc_album {
    const struct pc_patch_stage *stage;
    int leaf_count, frame_count;
    struct pc_leaf *leaves;
    pc_vec2 *places; /* of the samples: the weights of corners 1 and 2 */
    size_t page_size;
    uint8_t *texels;              /* by page, camera, leaf, band, sample and lane */
    uint8_t *clarities;           /* by page, camera, leaf and lane: out of 255 */
    struct pc_leaf_print *prints; /* by leaf and page */
    int *similar;                 /* each leaf's most similar key page, or -1 */
};

void pc_album_init(struct pc_album *album, const struct pc_patch_stage *stage);
void pc_album_free(struct pc_album *album);
void pc_album_list_state(struct pc_album *album, struct pc_checkpoint *state);

/* Adds the frame that is shown, where the mesh now is. */
void pc_album_learn(struct pc_album *album);

/* Sets `similar` for the mesh as it now is. */
void pc_album_browse(struct pc_album *album);

/* How well a camera sees each of a leaf's triangles, by the stage's last look. False if none. */
bool pc_leaf_clarities(const struct pc_leaf *leaf, const struct pc_patch_view *view,
                       float *clarities);

static inline uint8_t *pc_album_texels(const struct pc_album *album, int page, int camera, int leaf,
                                       int band)
{
    return album->texels + (size_t)(page * album->stage->rig->count + camera) * album->page_size +
           album->leaves[leaf].first_texel[band];
}

static inline uint8_t *pc_album_clarities(const struct pc_album *album, int page, int camera,
                                          int leaf)
{
    size_t sheet = (size_t)page * (size_t)album->stage->rig->count + (size_t)camera;
    return album->clarities + (sheet * (size_t)album->leaf_count + (size_t)leaf) * PC_LEAF_SIZE;
}

/* A leaf in one band of one camera's picture. */
struct pc_leaf_view {
    const struct pc_leaf *leaf;
    const pc_vec2 *places;
    int sample_count;
    const struct pc_plane *plane;
    const pc_vec3 *projected; /* the mesh's vertices */
};

static inline struct pc_leaf_view pc_view_leaf(const struct pc_album *album, int camera, int leaf,
                                               int band)
{
    const struct pc_patch_view *view = &album->stage->views[camera];
    return (struct pc_leaf_view){&album->leaves[leaf], album->places,
                                 album->leaves[leaf].sample_counts[band], &view->bands.levels[band],
                                 view->sight.raster.projected};
}

/* Sums over each triangle's samples, of the picture p, its gradient g, and each page's texture t.
 */
struct pc_leaf_sums {
    float xx[PC_LEAF_SIZE], xy[PC_LEAF_SIZE], yy[PC_LEAF_SIZE]; /* g g^T */
    struct {
        float misfit[PC_LEAF_SIZE], energy[PC_LEAF_SIZE]; /* (p - t)^2 and p^2 + t^2 */
        float x[3][PC_LEAF_SIZE], y[3][PC_LEAF_SIZE];     /* (p - t) g, shared among the corners */
    } pages[PC_MATCH_COUNT];
};

PC_DECLARE_KERNEL(pc_leaf_print_kernel, const struct pc_leaf_view *view, uint8_t *texels);
PC_DECLARE_KERNEL(pc_leaf_match_kernel, const struct pc_leaf_view *view,
                  const uint8_t *const texels[PC_MATCH_COUNT], struct pc_leaf_sums *sums);
