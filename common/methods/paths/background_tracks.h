/* The features of one camera's background, from when the camera is seen to move. */
#pragma once

#include "camera/features.h"
#include "image/feature_tracker.h"

/* Starts zeroed. */
struct pc_background_tracks {
    int picture_count;
    bool has_moved;
    struct pc_feature_tracker detector, tracker;
};

/* Takes the next picture. It gives the first one's features, and then none while the camera stays.
 */
void pc_track_background(struct pc_background_tracks *tracks, const struct pc_image *picture,
                         struct pc_features *features);
void pc_background_tracks_free(struct pc_background_tracks *tracks);
