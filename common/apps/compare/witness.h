/* A witness camera is held out: it had no part in making the mesh. The mesh is rendered into it
 * with projective textures from source cameras. If its shape is right the rendering lies on the
 * witness's own picture, so the optical flow between the two measures its error. */
#pragma once

#include "camera/cameras.h"
#include "image/flow.h"
#include "render/raster.h"

enum { PC_MAX_SOURCE_VIEWS = 4 }; /* a camera further off sees little that these miss */

/* Cameras are given by their indices. */
struct pc_witness_view {
    int camera;
    int source_count, sources[PC_MAX_SOURCE_VIEWS]; /* the nearest first */
};

struct pc_witness_error {
    float flow;   /* its mean length in pixels, over those textured; NaN if there are none */
    float pixels; /* how many were textured */
    float false_positives, false_negatives; /* pixels; NaN without a mask */
};

/* Scratch space for one thread, which starts zeroed. It keeps what it last drew. */
struct pc_witness_render {
    struct pc_raster raster, source_raster;
    struct pc_image silhouette; /* the mesh's mask in the witness */
    struct pc_image colour;     /* a window of the picture, with the mesh rendered over it */
    struct pc_image coverage;   /* a mask of the pixels that some source sees */
    struct pc_flow flow;        /* from the rendering to the picture, if any were textured */
};

/* Its sources are the nearest cameras from `first_source` on. */
struct pc_witness_view pc_witness_choose(const struct pc_cameras *cameras, int camera,
                                         int first_source);

/* `mask` is the witness's true silhouette, or NULL. */
struct pc_witness_error pc_witness_measure(struct pc_witness_render *render,
                                           const struct pc_witness_view *witness,
                                           const struct pc_cameras *cameras,
                                           const struct pc_image_set *pictures,
                                           const struct pc_image *mask, const struct pc_mesh *mesh);
void pc_witness_render_free(struct pc_witness_render *render);

enum { PC_ERROR_TILE_SIDE = 480, PC_ERROR_TILES_WIDTH = 4 * PC_ERROR_TILE_SIDE };

/* Fills that row of tiles in `sheet`, a whole RGB picture, with a square round `framed`. `mask` may
 * be NULL. */
void pc_draw_error_tiles(const struct pc_witness_render *render, const struct pc_camera *camera,
                         const struct pc_mesh *framed, const struct pc_image *photo,
                         const struct pc_image *mask, int row, struct pc_image *sheet);
