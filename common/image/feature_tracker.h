/* Follows corners of the background through one camera's pictures. Each is matched to the patch
 * that it had when it was found, and is looked for while it is hidden or out of view, so that no
 * error adds up. */
#pragma once

#include "image/affine_motion.h"
#include "image/klt.h"

struct pc_tracked_feature {
    int id;
    int unseen;          /* pictures since it was last matched; 0 if this one shows it */
    pc_vec2 at, axes[2]; /* in texels; while it is unseen, where it should be */
    struct pc_klt_patch patch;
};

/* Starts zeroed, but for the first line. */
struct pc_feature_tracker {
    int longest, wanted; /* the texels along a picture's longer side, and the features in it */

    int count, next_id;
    struct pc_tracked_feature *features;
    struct pc_klt_pyramid pyramid;
    struct pc_klt_level before;     /* the coarsest, of the picture that the features are in */
    struct pc_affine_motion motion; /* from the picture before that */
    struct pc_point_match *matches;
};

/* Each picture is loaded first. False if it is of no use: see pc_klt_build. */
bool pc_features_load(struct pc_feature_tracker *tracker, const struct pc_image *picture);

/* Moves the features into the loaded picture. */
void pc_features_follow(struct pc_feature_tracker *tracker);

/* Adds features in the parts of the loaded picture that show none. */
void pc_features_replenish(struct pc_feature_tracker *tracker);

/* True if the loaded picture's background is not where the features have it, which stay as they
 * are. The whole picture must have moved alike: leaves, people and light move only parts of it.
 * `motion` then says how. */
bool pc_features_have_moved(struct pc_feature_tracker *tracker);

void pc_feature_tracker_free(struct pc_feature_tracker *tracker);

/* A tracker that is only asked whether the camera has moved can be small. */
#define PC_MOTION_DETECTOR ((struct pc_feature_tracker){.longest = 480, .wanted = 64})
