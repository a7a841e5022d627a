/* A witness is a camera that had no part in making a mesh. The mesh is painted from other cameras
 * and drawn in the witness. If its shape is right the drawing lies on the real picture, so the
 * optical flow between the two measures its error. */
#pragma once

#include "camera/rig.h"
#include "image/flow.h"
#include "render/raster.h"

enum { PC_MAX_PAINTERS = 4 }; /* a camera further off sees little that these miss */

/* Cameras are numbered as in a rig. */
struct pc_juror {
    int camera;
    int painter_count, painters[PC_MAX_PAINTERS]; /* the nearest first */
};

struct pc_testimony {
    float flow;   /* its mean length in pixels, over those painted; NaN if there are none */
    float pixels; /* how many were painted */
    float false_positives, false_negatives; /* pixels; NaN without a mask */
};

/* Scratch space for one thread, which starts zeroed. It keeps what it last drew. */
struct pc_hearing {
    struct pc_raster raster, painter_raster;
    struct pc_image silhouette; /* the mesh's mask in the witness */
    struct pc_image drawing;    /* a window of the real picture, with the mesh painted over it */
    struct pc_image painted;    /* a mask of the pixels that some painter sees */
    struct pc_flow flow;        /* from the drawing to the real picture, if any were */
};

/* Its painters are the nearest cameras for which `may_paint` is true. */
struct pc_juror pc_witness_choose(const struct pc_rig *rig, int camera, const bool *may_paint);

/* `mask` is the witness's true silhouette, or NULL. */
struct pc_testimony pc_witness_hear(struct pc_hearing *hearing, const struct pc_juror *witness,
                                    const struct pc_rig *rig, const struct pc_views *pictures,
                                    const struct pc_image *mask, const struct pc_mesh *mesh);
void pc_hearing_free(struct pc_hearing *hearing);
