/* Gives each track its detections. Where two people overlap in a picture, a detector may report one
 * of them twice, or one person with the other's limbs. */
#pragma once

#include "methods/people/tracks.h"

/* Fewer say nothing of who someone is. */
enum { PC_LEAST_LANDMARKS = 3 };

/* 0 to 1: the share of a detection's rays that pass within about `reach` metres of a track's
 * landmarks, with either labelling of the sides. */
float pc_track_similarity(const struct pc_person_track *track,
                          const struct pc_keypoint_names *names, const struct pc_ray_bundle *bundle,
                          float reach);

/* Sets the `person` of each detection that is a track's, at most one in a camera. Keypoints that
 * are another track's are removed from it, and so are all those of a second report of a person. */
void pc_assign_detections(const struct pc_person_tracks *tracks,
                          const struct pc_ray_bundles *bundles);
