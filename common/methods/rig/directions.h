/* Which way the face, hands and feet point, from a detector's landmarks. The joints that a body
 * starts from do not say. */
#pragma once

#include "base/error.h"
#include "methods/rig/limbs.h"

/* `path` is a table of landmarks over time, as pc-people writes it, and the actor is a human. Turns
 * the head, wrists and ankles of `pose` as they are in `frame`. The skeleton cannot roll a forearm,
 * so `rolls` gets the mean over the table, for pc_human_init. What the table lacks is left alone.
 */
bool pc_read_directions(const char *path, int frame, const struct pc_skeleton *actor, float *pose,
                        float rolls[2], struct pc_error *err);
