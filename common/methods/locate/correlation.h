/* Likely delays between two cameras that are not yet calibrated. A limb's height above the hips
 * looks much alike from all sides, so those heights are cross-correlated. */
#pragma once

#include "methods/locate/tracklets.h"

/* That two tracklets are one person, whom the second camera shows so many frames later. */
struct pc_tracklet_match {
    int first, second;
    float delay, correlation;
};

/* Gives the best peaks of the correlation, at most `most`, and returns how many. */
int pc_correlate_tracklets(const struct pc_tracklets *first, const struct pc_tracklets *second,
                           int most, struct pc_tracklet_match *matches);

/* The mean direction from the ankles or hips to the shoulders in the picture, of unit length. */
pc_vec2 pc_tracklet_up(const struct pc_tracklet *tracklet);
