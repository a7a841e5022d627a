/* Looking for people whom no track follows yet. The detector scans the cameras in turn: whole
 * pictures, and tiles of them for people who are small. Someone who is found in one camera is then
 * sought in others, where a person of that apparent size would be. */
#pragma once

#include "apps/detect/queries.h"
#include "methods/people/tracks.h"

/* The crop in which a camera would see a track's person. False if it does not see the hips. */
bool pc_track_crop(const struct pc_person_track *track, const struct pc_camera *camera,
                   struct pc_crop *crop);

/* Adds the regions of `count` turns of the scan, from `first_turn`. */
void pc_scan_regions(struct pc_queries *queries, const struct pc_frame *frame, int first_turn,
                     int count);

/* Follows up what the regions from query `first` on have found, and returns the number of calls. */
int pc_follow_up(struct pc_queries *queries, int first, const struct pc_frame *frame,
                 const struct pc_person_tracks *tracks);
