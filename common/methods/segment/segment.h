/* The subject's masks, from one frame's pictures and the plates. No frame depends on another. */
#pragma once

#include "methods/segment/score.h"

struct pc_segment_params pc_segment_defaults(void);

struct pc_segmenter;

/* The cameras and their plates must outlive the segmenter. */
struct pc_segmenter *pc_segmenter_new(const struct pc_cameras *cameras,
                                      const struct pc_plate *plates,
                                      struct pc_segment_params params);
void pc_segmenter_free(struct pc_segmenter *segmenter); /* accepts NULL */

/* The pictures are RGB, of the cameras' sizes. Each mask comes out cropped to its subject. */
void pc_segment(struct pc_segmenter *segmenter, const struct pc_image_set *pictures,
                struct pc_image_set *masks);
