#include "base/lanes_look_up.h"
#include "methods/pose/colour_model.h"

/* Of the likelihoods of some cells' colours: on the disc, over that on the background. */
static pc_floats root_ratio(const struct pc_region_view *view, const struct pc_disc *disc, int cell)
{
    return pc_look_up(disc->likelihoods, pc_load_ints(view->background.bins + cell)) *
           pc_load(view->background.inverse_likelihood + cell);
}

/* As pc_disc_posterior. */
static pc_floats posterior(const struct pc_region_view *view, const struct pc_disc *disc, int cell)
{
    pc_floats root = root_ratio(view, disc, cell);
    return root * root / (1.0F + root * root);
}

void PC_KERNEL(pc_support_kernel)(const struct pc_region_view *view, const struct pc_disc *disc,
                                  struct pc_support *support)
{
    float areas[PC_TILE], matches[PC_TILE];
    for (int lane = 0; lane < PC_TILE; lane += PC_LANES) {
        pc_floats area = pc_splat(0), matched = area;
        for (int p = disc->first_footprint; p < disc->end_footprint; p++) {
            const struct pc_footprint *footprint = &view->splats.footprints[p];
            pc_floats seen = pc_load(footprint->visibility + lane);
            seen = pc_select(pc_less(pc_splat(0.2F), seen), seen, pc_splat(0));
            area += seen;
            matched += seen * posterior(view, disc, footprint->tile * PC_TILE + lane);
        }
        pc_store(areas + lane, area);
        pc_store(matches + lane, matched);
    }
    *support = (struct pc_support){pc_lanes_total(areas), pc_lanes_total(matches), 0};
}

void PC_KERNEL(pc_count_colours_kernel)(const struct pc_region_view *view,
                                        const struct pc_disc *disc, float weight, float *counts)
{
    for (int p = disc->first_footprint; p < disc->end_footprint; p++) {
        const struct pc_footprint *footprint = &view->splats.footprints[p];
        for (int lane = 0, cell = footprint->tile * PC_TILE; lane < PC_TILE;
             lane += PC_LANES, cell += PC_LANES) {
            pc_floats seen = pc_load(footprint->visibility + lane);
            float shares[PC_LANES];
            pc_store(shares, weight * seen * posterior(view, disc, cell));
            for (unsigned bits = pc_mask_bits(pc_less(pc_splat(0.1F), seen)); bits;
                 bits &= bits - 1)
                counts[view->background.bins[cell + __builtin_ctz(bits)]] +=
                    shares[__builtin_ctz(bits)];
        }
    }
}

void PC_KERNEL(pc_log_odds_kernel)(const struct pc_region_view *view, struct pc_log_odds *odds)
{
    /* The maximum over several discs is biased upwards. */
    const float bias = 0.8F, far_off = -1;
    const struct pc_splats *splats = &view->splats;
    for (const struct pc_disc *disc = splats->discs; disc < splats->discs + splats->count; disc++)
        for (int p = disc->first_footprint; p < disc->end_footprint; p++) {
            const struct pc_footprint *footprint = &splats->footprints[p];
            float ratios[PC_TILE];
            for (int lane = 0; lane < PC_TILE; lane += PC_LANES)
                pc_store(ratios + lane, root_ratio(view, disc, footprint->tile * PC_TILE + lane));
            for (int y = 0; y < PC_TILE_SIDE; y++) {
                float *row = pc_log_odds_cell(odds, (int)footprint->left, (int)footprint->top + y);
#pragma omp simd
                for (int x = 0; x < PC_TILE_SIDE; x++)
                    row[x] = pc_maxf(row[x], ratios[y * PC_TILE_SIDE + x]);
            }
        }
    for (int i = 0; i < odds->cells.width * odds->cells.height; i += PC_LANES) {
        pc_floats ratio = pc_load(odds->values + i);
        pc_floats value =
            pc_lanes_clamp(pc_lanes_log(ratio) - bias, -PC_MAX_LOG_ODDS, PC_MAX_LOG_ODDS);
        pc_store(odds->values + i,
                 pc_select(pc_less(pc_splat(0), ratio), value, pc_splat(far_off)));
    }
}
