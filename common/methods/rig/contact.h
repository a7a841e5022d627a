/* Contact between the parts of a posed human, whose mesh was made with them apart. */
#pragma once

#include "methods/rig/human.h"

/* Turns the arms of `pose` as little as takes them out of the rest of the body and of one another,
 * and leaves the human in that pose. A start pose has straight wrists, so a hand on a hip is in it.
 */
void pc_free_arms(struct pc_human *human, float *pose);

/* Smooths a closed mesh where it is all but folded, as a coarse one is round an ear. */
void pc_round_creases(struct pc_mesh *mesh);

/* Flattens parts where they press into one another, and takes out any fold or crossing that is
 * left. The human and the mesh are in one pose; `open` is the mesh with its limbs apart. */
void pc_resolve_contacts(const struct pc_human *human, const struct pc_human_vertex *vertices,
                         const struct pc_mesh *open, struct pc_mesh *mesh);
