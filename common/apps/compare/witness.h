/* A witness is a camera that had no part in making a mesh. The mesh is painted from other cameras
 * and drawn in the witness. If its shape is right the drawing lies on the real picture, so the
 * optical flow between the two measures its error. */
#pragma once

#include "camera/cameras.h"
#include "image/flow.h"
#include "render/raster.h"

enum { PC_MAX_SOURCE_VIEWS = 4 }; /* a camera further off sees little that these miss */

/* Cameras are numbered as in a rig. */
struct pc_witness_view {
    int camera;
    int source_count, sources[PC_MAX_SOURCE_VIEWS]; /* the nearest first */
};

struct pc_witness_error {
    float flow;   /* its mean length in pixels, over those painted; NaN if there are none */
    float pixels; /* how many were painted */
    float false_positives, false_negatives; /* pixels; NaN without a mask */
};

/* Scratch space for one thread, which starts zeroed. It keeps what it last drew. */
struct pc_witness_render {
    struct pc_raster raster, source_raster;
    struct pc_image silhouette; /* the mesh's mask in the witness */
    struct pc_image drawing;    /* a window of the real picture, with the mesh painted over it */
    struct pc_image painted;    /* a mask of the pixels that some painter sees */
    struct pc_flow flow;        /* from the drawing to the real picture, if any were */
};

/* Its painters are the nearest cameras for which `may_paint` is true. */
struct pc_witness_view pc_witness_choose(const struct pc_cameras *cameras, int camera,
                                         const bool *is_source);

/* `mask` is the witness's true silhouette, or NULL. */
struct pc_witness_error pc_witness_measure(struct pc_witness_render *render,
                                           const struct pc_witness_view *witness,
                                           const struct pc_cameras *cameras,
                                           const struct pc_image_set *pictures,
                                           const struct pc_image *mask, const struct pc_mesh *mesh);
void pc_witness_render_free(struct pc_witness_render *render);
