/* Follows each camera's pose from frame to frame, in memory that does not grow. adjust.h has the
 * energy. */
#pragma once

#include "base/warnings.h"
#include "camera/cameras.h"
#include "camera/features.h"
#include "camera/keypoints.h"

struct pc_path_follower;

/* The cameras are as in `first_frame`. If they only turn, they need no poses. */
struct pc_path_follower *pc_path_follower_new(const struct pc_cameras *cameras, int first_frame,
                                              float rate, bool only_turns);
void pc_path_follower_free(struct pc_path_follower *follower); /* accepts NULL */

/* Takes the next frame's features and keypoints in each camera; the latter may be NULL. A camera
 * with no features, that has not moved so far, stays. */
void pc_path_follower_add(struct pc_path_follower *follower, const struct pc_features *features,
                          const struct pc_keypoints *keypoints);

/* The cameras in the next frame that is settled, or NULL; `ended` settles all. They are valid until
 * the next call. Take all that are ready before adding another frame. */
const struct pc_cameras *pc_path_follower_take(struct pc_path_follower *follower, bool ended,
                                               int *frame);

/* Says where the paths cannot be vouched for. */
void pc_path_follower_remark(const struct pc_path_follower *follower, struct pc_warnings *warnings);
