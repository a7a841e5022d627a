/* Contact between the parts of a posed human, whose mesh was made with them apart. */
#pragma once

#include "methods/rig/human.h"

/* Flattens parts where they press into one another, and smooths out any fold or crossing that is
 * left. The human and the mesh are in one pose. */
void pc_resolve_contacts(const struct pc_human *human, const struct pc_human_vertex *vertices,
                         struct pc_mesh *mesh);
