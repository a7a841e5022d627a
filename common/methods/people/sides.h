/* Detectors confuse left and right, most often in the legs, or in all of a person seen from behind.
 */
#pragma once

#include "methods/people/tracks.h"

/* The legs of a person are one part, and all other landmarks the other. */
static inline int pc_sided_part(int landmark)
{
    return landmark >= PC_L_HIP && landmark < PC_HUMAN_LANDMARKS;
}

/* Triangulates one landmark of a track from its detections. */
struct pc_point_fit pc_fit_track_point(const struct pc_person_track *track, int landmark,
                                       struct pc_ray_bundle *const *bundles, int count);

/* Swaps the sides of a part in those detections where that makes all agree better with one another
 * and with the track. If most keep needing it, the track's own are swapped. Returns how many were.
 */
int pc_resolve_sides(struct pc_person_track *track, const struct pc_keypoint_names *names,
                     struct pc_ray_bundle *const *bundles, int count, float interval);

/* Swaps the legs of a person's track and of all its detections, if the rest of the body is clearly
 * against them. */
bool pc_right_backward_legs(struct pc_person_track *track, const struct pc_keypoint_names *names,
                            struct pc_ray_bundle *const *bundles, int count);
