#include "base/lanes_look_up.h"
#include "methods/pose/splat.h"

static const float LN_2 = 0.693147181F;

/* From a disc's centre to the cells of a tile at the picture's corner. */
static pc_lanes3 corner_offsets(const struct pc_disc *disc, int lane)
{
    pc_ints place = pc_lane_numbers() + lane;
    return (pc_lanes3){pc_to_floats(place & 3) - disc->x, pc_to_floats(place >> 2) - disc->y,
                       pc_splat(0)};
}

/* Leaves the opacity in `visibility`, and (r - B) da/ds in `derivative`. The two exponentials have
 * a loop each: in one, the processor would mostly be waiting for the first. */
static void composite_over(struct pc_splats *splats, const struct pc_disc *disc,
                           const int32_t *bins, const float *inverse_likelihood)
{
    const float steepness = 1 / (2 * disc->radius * disc->edge), cut = LN_2 * expf(PC_SPLAT_CUTOFF);
    const float radius_squared = pc_square(disc->radius), densest = 2.5F;
    const float *likelihoods = disc->likelihoods;
    float *mixture = splats->mixture;
    struct pc_footprint *first = splats->footprints + disc->first_footprint,
                        *end = splats->footprints + disc->end_footprint;
    for (int lane = 0; lane < PC_TILE; lane += PC_LANES) {
        pc_lanes3 corner = corner_offsets(disc, lane);
        for (struct pc_footprint *footprint = first; footprint < end; footprint++) {
            pc_floats x = corner.x + footprint->left, y = corner.y + footprint->top;
            pc_floats s = (radius_squared - x * x - y * y) * steepness;
            pc_floats thickness = LN_2 * pc_lanes_exp(pc_lanes_clamp(s, PC_SPLAT_CUTOFF, densest));
            pc_mask on_edge = pc_less(pc_splat(PC_SPLAT_CUTOFF), s) & pc_less(s, pc_splat(densest));
            pc_store(footprint->visibility + lane, cut - thickness);
            pc_store(footprint->derivative + lane, pc_select(on_edge, thickness, pc_splat(0)));
        }
    }
    for (struct pc_footprint *footprint = first; footprint < end; footprint++)
        for (int lane = 0; lane < PC_TILE; lane += PC_LANES)
            pc_store(footprint->visibility + lane,
                     pc_lanes_exp(pc_load(footprint->visibility + lane)));
    for (struct pc_footprint *footprint = first; footprint < end; footprint++)
        for (int lane = 0, cell = footprint->tile * PC_TILE; lane < PC_TILE;
             lane += PC_LANES, cell += PC_LANES) {
            pc_floats clear = pc_load(footprint->visibility + lane),
                      behind = pc_load(mixture + cell);
            pc_floats gain = pc_look_up(likelihoods, pc_load_ints(bins + cell)) *
                                 pc_load(inverse_likelihood + cell) -
                             behind;
            pc_store(mixture + cell, behind + (1.0F - clear) * gain);
            pc_store(footprint->visibility + lane, 1.0F - clear);
            pc_store(footprint->derivative + lane,
                     gain * pc_load(footprint->derivative + lane) * clear);
        }
}

static void backpropagate(struct pc_splats *splats, struct pc_disc *disc)
{
    enum { X, Y, RADIUS, XX, XY, YY, SUM_COUNT };
    const float radius_squared = pc_square(disc->radius), darkest = 1e-6F;
    const float *mixture = splats->mixture;
    float sums[SUM_COUNT][PC_TILE], *transmittance = splats->transmittance;
    struct pc_footprint *first = splats->footprints + disc->first_footprint,
                        *end = splats->footprints + disc->end_footprint;
    for (int lane = 0; lane < PC_TILE; lane += PC_LANES) {
        pc_lanes3 corner = corner_offsets(disc, lane);
        pc_floats sum[SUM_COUNT] = {0};
        for (struct pc_footprint *footprint = first; footprint < end; footprint++) {
            int cell = footprint->tile * PC_TILE + lane;
            pc_floats x = corner.x + footprint->left, y = corner.y + footprint->top;
            pc_floats before = pc_load(transmittance + cell);
            pc_floats visibility = before * pc_load(footprint->visibility + lane);
            pc_floats derivative =
                before * pc_load(footprint->derivative + lane) / pc_load(mixture + cell);
            pc_store(footprint->visibility + lane, visibility);
            pc_store(transmittance + cell, pc_lanes_max(before - visibility, pc_splat(darkest)));
            pc_floats size = pc_lanes_abs(derivative);
            sum[X] += derivative * x;
            sum[Y] += derivative * y;
            sum[RADIUS] += derivative * (radius_squared + x * x + y * y);
            sum[XX] += size * x * x;
            sum[XY] += size * x * y;
            sum[YY] += size * y * y;
        }
        for (int i = 0; i < SUM_COUNT; i++)
            pc_store(sums[i] + lane, sum[i]);
    }
    float rate = 1 / (disc->radius * disc->edge);
    disc->gradient = pc_scale((pc_vec3){pc_lanes_total(sums[X]), pc_lanes_total(sums[Y]),
                                        pc_lanes_total(sums[RADIUS]) / (2 * disc->radius)},
                              -rate);
    disc->moments = pc_scale(
        (pc_vec3){pc_lanes_total(sums[XX]), pc_lanes_total(sums[XY]), pc_lanes_total(sums[YY])},
        rate / disc->radius);
}

void PC_KERNEL(pc_splat_kernel)(struct pc_splats *splats, const int32_t *bins,
                                const float *inverse_likelihood)
{
    struct pc_window tiles = splats->tiles;
    for (int row = 0; row < tiles.height; row++) {
        struct pc_cell_run run = pc_row_of_tiles(splats->tiles_wide, tiles, row);
        for (int cell = run.first; cell < run.end; cell++)
            splats->mixture[cell] = splats->transmittance[cell] = 1;
    }
    for (int i = 0; i < splats->count; i++)
        composite_over(splats, &splats->discs[i], bins, inverse_likelihood);
    for (int i = splats->count - 1; i >= 0; i--)
        backpropagate(splats, &splats->discs[i]);

    splats->energy = 0;
    for (int row = 0; row < tiles.height; row++) {
        float sums[PC_TILE] = {0};
        struct pc_cell_run run = pc_row_of_tiles(splats->tiles_wide, tiles, row);
        for (int cell = run.first; cell < run.end; cell += PC_LANES) {
            float *sum = sums + cell % PC_TILE;
            pc_store(sum, pc_load(sum) + pc_lanes_log(pc_load(splats->mixture + cell)));
        }
        splats->energy -= pc_lanes_total(sums);
    }
}

void PC_KERNEL(pc_stamp_kernel)(const struct pc_splats *splats, float *cells)
{
    for (const struct pc_disc *disc = splats->discs; disc < splats->discs + splats->count; disc++)
        for (int lane = 0; lane < PC_TILE; lane += PC_LANES) {
            pc_lanes3 corner = corner_offsets(disc, lane);
            for (int p = disc->first_footprint; p < disc->end_footprint; p++) {
                const struct pc_footprint *footprint = &splats->footprints[p];
                float *own = cells + footprint->tile * PC_TILE + lane;
                pc_floats x = corner.x + footprint->left, y = corner.y + footprint->top;
                pc_mask is_inside = pc_less(x * x + y * y, pc_splat(pc_square(disc->radius)));
                pc_store(own, pc_select(is_inside, pc_splat(0), pc_load(own)));
            }
        }
}
