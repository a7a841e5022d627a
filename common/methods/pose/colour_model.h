/* The colour models of an observer's spheres. Each function reads the views' splats as they are. */
#pragma once

#include "image/log_odds.h"
#include "methods/pose/region_term.h"

/* From the body's cells and those near it, half and half. */
void pc_choose_palette(struct pc_region_term *observer);

void pc_learn_first_looks(const struct pc_region_term *observer, struct pc_region_view *view);
void pc_learn_recent_looks(struct pc_region_view *view, const float *trust);

/* A camera that has seen little of a sphere goes by what the others have, and by the sphere's bone.
 * So pool first. */
void pc_pool_looks(struct pc_region_term *observer);
void pc_find_likelihoods(const struct pc_region_term *observer, struct pc_region_view *view);

void pc_add_showings(const struct pc_region_view *view, struct pc_showing *showings);

/* Near the discs, the odds that a cell shows the likeliest of them and not the background. */
void pc_find_odds(const struct pc_region_view *view, struct pc_log_odds *odds);
