/* What the checks need of a take's footage, gathered in one pass. */
#pragma once

#include "apps/check/silhouette_metric.h"
#include "base/text.h"
#include "methods/sync/motion.h"

/* Starts zeroed, but for the first group. */
struct pc_take_summary {
    const char *take;
    const struct pc_cameras *cameras;
    struct pc_span frames;   /* all of which are there */
    bool has_moving_cameras; /* which leaves the tests that compare cameras nothing to go by */
    bool is_thorough;        /* else only the silhouettes of the first frame */
    bool is_close_up;        /* the subject may fill most of a picture */
    bool looks_at_pictures;  /* even so: their thumbnails, and for want of silhouettes what first
                                moves */
    bool has_masks, has_pictures, has_plates;

    struct pc_image_set pictures, masks; /* of the first frame; either may have none */
    int sampled_count, sampled_frames[PC_MAX_SAMPLED_FRAMES];
    int early_count;              /* of those; the rest are at the take's end */
    struct pc_distance_map *maps; /* for each sampled frame, for each camera */
    bool from_motion;             /* they are frame differences: no masks or plates */
    /* For each camera, thumbnails of the first picture, the last and the plate. */
    struct pc_image_set firsts, plates;
    struct pc_motion_log *motion;
};

/* Free it even on failure. */
bool pc_summarise_take(struct pc_take_summary *summary, struct pc_error *err);
void pc_take_summary_free(struct pc_take_summary *summary);
