/* The step finer than a pixel: all the vertices move at once, so that every triangle looks as it
 * did in the album. finish.c derives it. */
#pragma once

#include "deform/deformer.h"
#include "methods/patch/album.h"

struct pc_finisher {
    struct pc_patch_stage *stage;
    const struct pc_album *album;
    pc_quad page_weights;
    struct pc_deformer deformer;
    struct pc_image_pull *pulls;         /* by camera and vertex */
    struct pc_finish_bench *workbenches; /* one for each thread */
    struct pc_scan_gap *gaps;
    float *lengths;
    float *areas;   /* of the vertices, in pixels */
    float *support; /* each vertex: from 0 to 1, how well the pictures held it in the last step */
};

/* Without `anchors` only the last frame is matched. */
void pc_finisher_init(struct pc_finisher *finisher, struct pc_patch_stage *stage,
                      const struct pc_album *album, bool anchors, float stiffness);
void pc_finisher_free(struct pc_finisher *finisher);

/* One step with the band `finest`, which is 0 or 1, and the next. What the pictures leave open is
 * drawn towards the local shape in `bows`. */
void pc_finish_step(struct pc_finisher *finisher, int finest, const pc_quad *bows);
