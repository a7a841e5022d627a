#include "base/lanes_look_up.h"
#include "methods/pose/background.h"

/* Bounds on a mode's variance. The first is about a bin's: a mode that tight has a likelihood of
 * 1. */
static const float LEAST_VARIANCE = 0.025F * 0.025F;
static const float MOST_VARIANCE = 0.08F * 0.08F;

/* The counts' time constant, in frames. */
static const float MEMORY = 60.0F;

static pc_lanes3 load_planes(float *const planes[3], int cell)
{
    return (pc_lanes3){pc_load(planes[0] + cell), pc_load(planes[1] + cell),
                       pc_load(planes[2] + cell)};
}

static pc_lanes3 residual_from(const struct pc_mode *mode, int lane, pc_lanes3 colour)
{
    return pc_sub3(colour,
                   (pc_lanes3){pc_load(mode->colour[0] + lane), pc_load(mode->colour[1] + lane),
                               pc_load(mode->colour[2] + lane)});
}

static void quantise(struct pc_background *background, const struct pc_cells *cells,
                     const struct pc_palette *palette, struct pc_cell_run run)
{
    pc_vec3 gain = background->gain;
    for (int cell = run.first; cell < run.end; cell += PC_LANES) {
        pc_lanes3 rgb = load_planes(cells->rgb, cell);
        pc_lanes3 colour =
            pc_lanes_log_ycc((pc_lanes3){rgb.x * gain.x, rgb.y * gain.y, rgb.z * gain.z});
        pc_store(background->colours[0] + cell, colour.x);
        pc_store(background->colours[1] + cell, colour.y);
        pc_store(background->colours[2] + cell, colour.z);
        pc_store_ints(background->bins + cell, pc_lanes_bin(palette, colour));
    }
}

/* A shadow keeps a mode's hue and takes away some of its luma. */
static pc_floats mode_likelihood(const struct pc_mode *mode, int lane, pc_lanes3 colour)
{
    const float shadow_share = 0.1F, deepest_shadow = 0.2F;
    pc_lanes3 residual = residual_from(mode, lane, colour);
    pc_floats variance = pc_lanes_max(pc_load(mode->variance + lane), pc_splat(LEAST_VARIANCE));
    pc_floats sharpness = -0.5F / variance, tightness = LEAST_VARIANCE / variance;
    pc_floats hue = residual.y * residual.y + residual.z * residual.z;
    pc_floats beyond = residual.x - pc_lanes_clamp(residual.x, -deepest_shadow, 0);
    pc_floats lit =
        pc_lanes_exp(pc_lanes_max((hue + residual.x * residual.x) * sharpness, pc_splat(-30)));
    pc_floats shaded =
        pc_lanes_exp(pc_lanes_max((hue + beyond * beyond) * sharpness, pc_splat(-30)));
    return tightness * pc_lanes_sqrt(tightness) * (lit + shadow_share * shaded);
}

void PC_KERNEL(pc_background_kernel)(struct pc_background *background, const struct pc_cells *cells,
                                     const struct pc_palette *palette, struct pc_cell_run run)
{
    const float prior_frames = 0.5F; /* pseudo-count of the neighbourhood's histogram */
    const float change = 0.1F;       /* the chance that something else has come into it */
    const float mask_error = 0.05F;
    quantise(background, cells, palette, run);
    for (int t = run.first / PC_TILE; t < run.end / PC_TILE; t++) {
        const struct pc_background_tile *tile = &background->tiles[t];
        const float *around = background->histograms[pc_block_of_tile(background, cells, t)];
        for (int lane = 0, cell = t * PC_TILE; lane < PC_TILE; lane += PC_LANES, cell += PC_LANES) {
            pc_lanes3 colour = load_planes(background->colours, cell);
            pc_floats unit = (1 - change) / (pc_load(tile->count + lane) + prior_frames);
            pc_floats rest = pc_splat(1), likelihood = pc_splat(PC_OUTLIER_LIKELIHOOD);
            for (const struct pc_mode *mode = tile->modes; mode < tile->modes + PC_MODES; mode++) {
                pc_floats share = pc_load(mode->count + lane) * unit;
                likelihood += share * mode_likelihood(mode, lane, colour);
                rest -= share;
            }
            likelihood += rest * pc_look_up(around, pc_load_ints(background->bins + cell));
            pc_floats subject = pc_load(cells->subject + cell);
            pc_floats odds = (subject + mask_error) / (1.0F - subject + mask_error);
            pc_store(background->inverse_likelihood + cell, pc_lanes_sqrt(odds / likelihood));
        }
    }
}

/* Moves the chosen lanes of a mode towards a colour, or restarts them there. */
static PC_INLINE void update_mode(struct pc_mode *mode, int lane, pc_lanes3 colour,
                                  pc_floats weight, pc_floats fade, pc_mask matches,
                                  pc_mask restarts)
{
    pc_lanes3 residual = residual_from(mode, lane, colour);
    pc_floats gained = pc_select(matches | restarts, weight, pc_splat(0));
    pc_floats count = pc_select(restarts, pc_splat(0), pc_load(mode->count + lane) * fade) + gained;
    count = pc_select(pc_less(count, pc_splat(1e-3F)), pc_splat(0), count);
    pc_floats rate = gained / pc_lanes_max(count, pc_splat(1e-3F));
    pc_floats variance = pc_load(mode->variance + lane);
    variance += rate * (pc_dot3(residual, residual) * 0.5F - variance);
    pc_store(mode->variance + lane,
             pc_select(restarts, pc_splat(2 * LEAST_VARIANCE),
                       pc_lanes_clamp(variance, LEAST_VARIANCE / 4, MOST_VARIANCE)));
    pc_store(mode->count + lane, count);
    pc_store(mode->colour[0] + lane, colour.x - residual.x * (1.0F - rate));
    pc_store(mode->colour[1] + lane, colour.y - residual.y * (1.0F - rate));
    pc_store(mode->colour[2] + lane, colour.z - residual.z * (1.0F - rate));
}

static pc_mask fits(const struct pc_mode *mode, int lane, pc_lanes3 colour)
{
    pc_lanes3 residual = residual_from(mode, lane, colour);
    pc_floats variance = pc_lanes_max(pc_load(mode->variance + lane), pc_splat(LEAST_VARIANCE));
    return pc_less(pc_dot3(residual, residual), 9.0F * variance) &
           pc_less(pc_splat(0), pc_load(mode->count + lane));
}

/* A colour that fits neither mode replaces the weaker. */
void PC_KERNEL(pc_modes_kernel)(struct pc_background *background, const struct pc_cells *cells,
                                struct pc_cell_run run, const float *clear)
{
    for (int cell = run.first; cell < run.end; cell += PC_LANES) {
        struct pc_background_tile *tile = &background->tiles[cell / PC_TILE];
        struct pc_mode *a = &tile->modes[0], *b = &tile->modes[1];
        int lane = cell % PC_TILE;
        pc_lanes3 colour = load_planes(background->colours, cell);
        pc_mask seen = pc_less(pc_splat(0.5F), pc_load(clear + cell)) &
                       pc_at_most(pc_load(cells->subject + cell), pc_splat(0.5F));
        pc_floats weight = pc_select(seen, pc_splat(1), pc_splat(0));
        pc_floats fade = 1.0F - weight * (1 / MEMORY);
        pc_mask a_leads = pc_less(pc_load(b->count + lane), pc_load(a->count + lane));
        pc_mask a_fits = fits(a, lane, colour), b_fits = fits(b, lane, colour);
        pc_mask to_a = a_fits & (a_leads | pc_not(b_fits)), fresh = seen & pc_not(a_fits | b_fits);
        update_mode(a, lane, colour, weight, fade, to_a, fresh & pc_not(a_leads));
        update_mode(b, lane, colour, weight, fade, b_fits & pc_not(to_a), fresh & a_leads);
        pc_store(tile->count + lane, pc_load(tile->count + lane) * fade + weight);
    }
}
