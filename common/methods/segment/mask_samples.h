/* Where people hide the stage, in frames from all through a stream of soft masks. */
#pragma once

#include "base/text.h"
#include "camera/cameras.h"
#include "methods/segment/stage_estimator.h"

/* Starts zeroed. */
struct pc_mask_samples {
    int count;
    struct pc_image_set thumbnails[PC_MAX_STAGE_FRAMES]; /* of the soft masks, evenly spaced */

    int frame_count;              /* of the whole stream */
    int empty_count, first_empty; /* the frames in which no camera shows anyone */
};

/* Free the samples even on failure. */
bool pc_read_mask_samples(const char *path, const struct pc_cameras *cameras, struct pc_span frames,
                          struct pc_mask_samples *samples, struct pc_error *err);
void pc_mask_samples_free(struct pc_mask_samples *samples);
