/* Where people hide the stage, in frames from all through a stream of soft masks. */
#pragma once

#include "base/text.h"
#include "camera/cameras.h"
#include "methods/segment/stage_estimator.h"

/* Starts zeroed. */
struct pc_sightings {
    int count;
    struct pc_image_set thumbnails[PC_MAX_STAGE_FRAMES]; /* of the soft masks, evenly spaced */

    int frame_count;              /* of the whole stream */
    int empty_count, first_empty; /* the frames in which no camera shows anyone */
};

/* Free the sightings even on failure. */
bool pc_read_sightings(const char *path, const struct pc_cameras *cameras, struct pc_span frames,
                       struct pc_sightings *sightings, struct pc_error *err);
void pc_sightings_free(struct pc_sightings *sightings);
