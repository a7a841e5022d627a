/* Which views paint each patch. select.c says why. */
#pragma once

#include "methods/texture/align.h"

/* From the latest comparison: sets each projection's `priority`. */
void pc_choose_references(struct pc_alignment *alignment, const struct pc_views *views);

/* From a comparison with those references: lists the projections to blend, with their weights. One
 * that differs by `tolerance` levels from a plain reference counts a quarter. */
void pc_choose_blended(struct pc_alignment *alignment, float tolerance);
