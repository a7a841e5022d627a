#include "methods/paths/background_tracks.h"

enum { LONGEST_SIDE = 960, FEATURE_COUNT = 128, REPLENISHING_PERIOD = 5 };

static void start(struct pc_background_tracks *tracks, const struct pc_image *picture)
{
    tracks->detector = PC_MOTION_DETECTOR;
    tracks->tracker = (struct pc_feature_tracker){.longest = LONGEST_SIDE, .wanted = FEATURE_COUNT};
    if (pc_features_load(&tracks->detector, picture) &&
        pc_features_load(&tracks->tracker, picture)) {
        pc_features_replenish(&tracks->detector);
        pc_features_replenish(&tracks->tracker);
    }
}

/* False if the features are not in this picture. */
static bool follow(struct pc_background_tracks *tracks, const struct pc_image *picture)
{
    tracks->has_moved = tracks->has_moved || (pc_features_load(&tracks->detector, picture) &&
                                              pc_features_have_moved(&tracks->detector));
    if (!tracks->has_moved || !pc_features_load(&tracks->tracker, picture))
        return false;
    pc_features_follow(&tracks->tracker);
    if (tracks->picture_count % REPLENISHING_PERIOD == 0)
        pc_features_replenish(&tracks->tracker);
    return true;
}

void pc_track_background(struct pc_background_tracks *tracks, const struct pc_image *picture,
                         struct pc_features *features)
{
    const struct pc_feature_tracker *tracker = &tracks->tracker;
    features->count = 0;
    if (!tracks->picture_count++)
        start(tracks, picture);
    else if (!follow(tracks, picture))
        return;
    for (const struct pc_tracked_feature *f = tracker->features;
         f < tracker->features + tracker->count; f++)
        if (!f->unseen)
            pc_add_feature(features,
                           (struct pc_feature){f->id, pc_klt_pixel(&tracker->pyramid, f->at)});
}

void pc_background_tracks_free(struct pc_background_tracks *tracks)
{
    pc_feature_tracker_free(&tracks->detector);
    pc_feature_tracker_free(&tracks->tracker);
}
