/* The thickness of a template's limbs, as chords through them. Where a blend of motions pinches a
 * bent joint or wrings a twisted one, the chords get shorter; bending alone leaves them be. */
#pragma once

#include "deform/separation.h"

/* From each vertex straight inwards to the far side, if that is within `longest` and faces the
 * other way. Each one's distance is its length. The mesh has normals. */
void pc_find_chords(struct pc_separations *chords, const struct pc_mesh *mesh, float longest);

/* Adds a separation for each chord that has come near a share of its length, or is under it. */
void pc_keep_thickness(const struct pc_separations *chords, const pc_vec3 *positions, float share,
                       struct pc_separations *separations);
