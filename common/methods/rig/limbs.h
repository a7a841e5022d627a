/* Which parts of a body are meant to stay apart, and a pose in which they do. */
#pragma once

#include "skeleton/skeleton.h"

/* For each pair of spheres, row by row, the distance below which their centres have come together
 * across the air, as a hand on a hip has, rather than along the body. It is 0 for two that may
 * overlap. The caller frees it. */
float *pc_contact_distances(const struct pc_skeleton *body);

/* The pose nearest to the start at which the limbs of each actor have `room` metres between them.
 */
void pc_spread_limbs(const struct pc_skeleton *body, float room, float *pose);
