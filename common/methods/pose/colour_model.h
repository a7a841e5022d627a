/* The spheres' colour histograms. Each function reads the views' splats as they are. */
#pragma once

#include "image/log_odds.h"
#include "methods/pose/region_term.h"

/* From the body's cells and those near it, half and half. */
void pc_choose_palette(struct pc_region_term *region);

/* Those of the actor at `root`, or for -1 of all. */
void pc_init_colour_models(const struct pc_region_term *region, struct pc_region_view *view,
                           int root);
void pc_update_colour_models(struct pc_region_view *view, const float *trust);

/* A sphere's histogram in one camera has as its prior those of the other cameras and of its bone.
 * So pool first. */
void pc_pool_colour_models(struct pc_region_term *region);
void pc_find_likelihoods(const struct pc_region_term *region, struct pc_region_view *view);

void pc_add_supports(const struct pc_region_view *view, struct pc_support *supports);

/* A soft mask: near the discs, the log-odds of the likeliest of them against the background. */
void pc_foreground_log_odds(const struct pc_region_view *view, struct pc_log_odds *odds);

/* A disc's area, and how much of that matches. */
PC_DECLARE_KERNEL(pc_support_kernel, const struct pc_region_view *view, const struct pc_disc *disc,
                  struct pc_support *support);

/* Adds a disc's cells to a histogram, as far as they are seen and seem to be its own. */
PC_DECLARE_KERNEL(pc_count_colours_kernel, const struct pc_region_view *view,
                  const struct pc_disc *disc, float weight, float *counts);
PC_DECLARE_KERNEL(pc_log_odds_kernel, const struct pc_region_view *view, struct pc_log_odds *odds);
