/* Starts a track from detections that no track has taken. */
#pragma once

#include "methods/people/tracks.h"

/* Appends the person whom the most free detections agree on, and gives those its id. False unless
 * two cameras agree on one. There must be room for it. */
bool pc_start_track(struct pc_person_tracks *tracks, const struct pc_ray_bundles *bundles);
