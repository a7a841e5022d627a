/* Which parts of a body are meant to stay apart, and a pose in which they do. */
#pragma once

#include "skeleton/skin.h"

/* For each pair of spheres, row by row, the distance below which their centres are in contact
 * across the air, as a hand on a hip is, rather than neighbours along the body. It is 0 for two
 * that may overlap. The caller frees it. */
float *pc_contact_distances(const struct pc_skeleton *body);

/* The pose nearest to the start in which each actor's limbs are `room` metres apart, by coordinate
 * descent. */
void pc_spread_limbs(const struct pc_skeleton *body, float room, float *pose);

/* In a skeleton of one actor, the joint of that name on the left (1) or the right (-1), or else the
 * one that has no side. -1 if there is none. */
int pc_sided_joint(const struct pc_skeleton *actor, int side, const char *name);

/* True for a joint of a human actor's from a shoulder on. */
bool pc_is_in_arm(const struct pc_skeleton *actor, int joint);

/* Takes a template to another pose, which becomes its body's start, by dual quaternions. */
void pc_repose_skin(struct pc_skin *skin, const float *pose);
