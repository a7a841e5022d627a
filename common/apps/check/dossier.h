/* What a check gathers from a take's footage, in one pass. */
#pragma once

#include "apps/check/outlines.h"
#include "base/text.h"
#include "methods/sync/motion.h"

/* Starts zeroed, but for the first group. */
struct pc_dossier {
    const char *take;
    const struct pc_rig *rig;
    struct pc_span frames; /* all of which are there */
    bool in_depth;         /* else only the silhouettes of the first frame */
    bool has_masks, has_pictures, has_plates;

    struct pc_views pictures, masks; /* of the first frame; either may have none */
    int moment_count, moments[PC_MOST_MOMENTS];
    int early_count;            /* of the moments; the rest are at the take's end */
    struct pc_sketch *sketches; /* for each moment, for each camera */
    bool are_rough;             /* of what moved, for want of masks and plates */
    /* For each camera, small copies of the first picture, the last and the plate. */
    struct pc_views firsts, lasts, plates;
    struct pc_motion_log *motion;
};

/* Free it even on failure. */
bool pc_gather_dossier(struct pc_dossier *dossier, struct pc_error *err);
void pc_dossier_free(struct pc_dossier *dossier);
