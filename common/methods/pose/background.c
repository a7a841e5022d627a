#include "methods/pose/background.h"

#include "base/memory.h"
#include "image/gain.h"

static int block_count(const struct pc_background *background)
{
    return background->blocks_wide * background->blocks_high;
}

void pc_background_init(struct pc_background *background, const struct pc_cells *cells)
{
    *background = (struct pc_background){
        .tiles = PC_NEW(struct pc_background_tile, cells->count / PC_TILE),
        .gain = {1, 1, 1},
        .blocks_wide = (cells->tiles_wide + PC_BLOCK_TILES - 1) / PC_BLOCK_TILES,
        .blocks_high = (cells->tiles_high + PC_BLOCK_TILES - 1) / PC_BLOCK_TILES,
        .bins = PC_NEW(int32_t, cells->count),
        .inverse_likelihood = PC_NEW(float, cells->count),
    };
    background->counts = pc_allocate((size_t)block_count(background), sizeof *background->counts);
    background->histograms =
        pc_allocate((size_t)block_count(background), sizeof *background->histograms);
    for (int axis = 0; axis < 3; axis++)
        background->colours[axis] = PC_NEW(float, cells->count);
}

void pc_background_free(struct pc_background *background)
{
    PC_FREE(background->tiles, background->counts, background->histograms, background->colours[0],
            background->colours[1], background->colours[2], background->bins,
            background->inverse_likelihood);
}

void pc_background_add_to_checkpoint(struct pc_background *background, const struct pc_cells *cells,
                                     struct pc_checkpoint *checkpoint)
{
    PC_CHECKPOINT_ADD(checkpoint, background->tiles, cells->count / PC_TILE);
    PC_CHECKPOINT_ADD(checkpoint, &background->gain, 1);
    PC_CHECKPOINT_ADD(checkpoint, background->histograms, block_count(background));
}

/* From the cells' present colours to their dominant modes, where they have one. */
static void estimate_gain(struct pc_background *background, const struct pc_cells *cells)
{
    enum { SAMPLES = 1024, ENOUGH = 16 };
    const float most = 10;
    struct pc_gain_ratios ratios = {0};
    int stride = cells->count / SAMPLES + 1;
    for (int cell = 0; cell < cells->count; cell += stride) {
        const struct pc_background_tile *tile = &background->tiles[cell / PC_TILE];
        int lane = cell % PC_TILE;
        const struct pc_mode *mode =
            &tile->modes[tile->modes[1].count[lane] > tile->modes[0].count[lane]];
        pc_vec3 known = {mode->colour[0][lane], mode->colour[1][lane], mode->colour[2][lane]};
        if (mode->count[lane] > tile->count[lane] / 2)
            pc_gain_ratios_add(&ratios, pc_cell_rgb(cells, cell), pc_rgb_of_log_ycc(known));
    }
    background->gain = pc_limit_gain(pc_median_gain(&ratios, ENOUGH, background->gain), most);
}

void pc_background_quantise(struct pc_background *background, const struct pc_cells *cells,
                            const struct pc_palette *palette)
{
    estimate_gain(background, cells);
    PC_DISPATCH(pc_quantise_kernel)(background, cells, palette);
}

void pc_background_evaluate(struct pc_background *background, const struct pc_cells *cells)
{
    PC_DISPATCH(pc_background_kernel)(background, cells);
}

/* Smooths the counts over nearby blocks, and over similar colours. */
static void smooth_histogram(struct pc_background *background, const struct pc_palette *palette,
                             int x, int y)
{
    enum { REACH = 2 };
    float sums[PC_BINS] = {0}, total = 1;
    for (int j = pc_max(y - REACH, 0); j <= pc_min(y + REACH, background->blocks_high - 1); j++)
        for (int i = pc_max(x - REACH, 0); i <= pc_min(x + REACH, background->blocks_wide - 1);
             i++) {
            float weight = pc_square(2.0F / (float)(2 + (i - x) * (i - x) + (j - y) * (j - y)));
            for (int bin = 0; bin < PC_BINS; bin++)
                sums[bin] += weight * background->counts[j * background->blocks_wide + i][bin];
        }
    for (int bin = 0; bin < PC_BINS; bin++)
        total += sums[bin];
    for (int bin = 0; bin < PC_BINS; bin++)
        sums[bin] /= total;
    pc_palette_blur(palette, sums, background->histograms[y * background->blocks_wide + x]);
}

void pc_background_update(struct pc_background *background, const struct pc_cells *cells,
                          const struct pc_palette *palette, const float *clear)
{
    PC_DISPATCH(pc_modes_kernel)(background, cells, clear);
    PC_ZERO(background->counts, block_count(background));
    for (int tile = 0; tile < cells->count / PC_TILE; tile++) {
        float *counts = background->counts[pc_block_of_tile(background, cells, tile)];
        for (int cell = tile * PC_TILE; cell < (tile + 1) * PC_TILE; cell++)
            counts[background->bins[cell]] += clear[cell] > 0.5F;
    }
    for (int y = 0; y < background->blocks_high; y++)
        for (int x = 0; x < background->blocks_wide; x++)
            smooth_histogram(background, palette, x, y);
}

void pc_background_reset(struct pc_background *background, const struct pc_cells *cells)
{
    PC_ZERO(background->tiles, cells->count / PC_TILE);
}
