/* Background estimation without plates: which frames show the empty stage in each block. */
#pragma once

#include "image/image.h"

enum { PC_MAX_STAGE_FRAMES = 32, PC_STAGE_THUMBNAIL_SIDE = 480 };

/* Starts zeroed. */
struct pc_stage_estimator {
    int count;
    struct pc_image thumbnails[PC_MAX_STAGE_FRAMES]; /* of the frames */
    pc_vec3 gains[PC_MAX_STAGE_FRAMES]; /* that bring each to the first one's exposure */
    int columns, rows;
    uint32_t *stage_frames;  /* for each block, a bit for each frame */
    uint32_t *hidden_frames; /* likewise: those in which a person is known to hide it */
    pc_vec3 *colours;        /* for each block; all that is known of one that is always hidden */
};

/* The pictures are RGB, whole, and from far apart in time. `people` is NULL, or a soft mask that
 * is shrunk to PC_STAGE_THUMBNAIL_SIDE. */
void pc_stage_estimator_add(struct pc_stage_estimator *stage, const struct pc_image *picture,
                            const struct pc_image *people);
void pc_stage_estimator_solve(struct pc_stage_estimator *stage);
void pc_stage_estimator_free(struct pc_stage_estimator *stage);

/* Applies a frame's gain to an RGB picture, in place. */
void pc_stage_match_exposure(const struct pc_stage_estimator *stage, int frame,
                             struct pc_image *picture);

/* The pixels of a block, in a picture of that size. */
struct pc_window pc_stage_block(const struct pc_stage_estimator *stage, int block, int width,
                                int height);
