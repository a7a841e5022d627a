/* Sections of arms and legs, from their outlines.
 *
 * A limb's section is nearly an ellipse. From whichever side it is seen, the line halfway between
 * its two outlines passes through the ellipse's centre, whatever the girth, the blur or the sleeve.
 * So three views of a section test the cameras with no model of the body, and without the bias that
 * a detector has for each side of a person. */
#pragma once

#include "image/image.h"
#include "methods/adjust/evidence.h"

/* Where a search line across a limb meets its outlines, in steps from the line's middle. */
struct pc_limb_outlines {
    float middle, radius;
};

enum { PC_LIMB_REACH = 36, PC_LIMB_RADIUS = 13 }; /* in steps; the second is the usual one */

/* Finds the pair of edges that encloses an even colour near the middle. False if there is none. */
bool pc_find_limb_outlines(const pc_vec3 colours[2 * PC_LIMB_REACH + 1],
                           struct pc_limb_outlines *outlines);

/* Adds the sections that are seen clearly by three cameras, or by two that measure them the same
 * way: from opposite sides, or with the limb along their baseline. */
void pc_add_limb_sections(struct pc_evidence *evidence, const struct pc_sample *sample,
                          const struct pc_image_set *pictures);
