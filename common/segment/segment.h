/* The subject's mask, from one picture and its plate. No frame depends on another. */
#pragma once

#include "segment/evidence.h"
#include "segment/regions.h"

struct pc_segment_params pc_segment_defaults(void);

/* Scratch space for one thread. Starts zeroed. */
struct pc_segmenter {
    struct pc_evidence evidence;
    struct pc_regions regions;
    struct pc_region_tally *tallies;
    uint8_t *rough;
};

/* The picture is RGB, of the plate's full size. The mask comes out cropped to its subject. */
void pc_segment(struct pc_segmenter *segmenter, const struct pc_plate *plate,
                const struct pc_image *picture, const struct pc_segment_params *params,
                struct pc_image *mask);
void pc_segmenter_free(struct pc_segmenter *segmenter);

/* The same for every camera, side by side. There is a segmenter for each thread. */
void pc_segment_views(struct pc_segmenter *segmenters, const struct pc_plate *plates,
                      const struct pc_views *pictures, const struct pc_segment_params *params,
                      struct pc_views *masks);
