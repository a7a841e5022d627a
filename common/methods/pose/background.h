/* One camera's background model, learnt while the actors move about.
 *
 * Each cell has a mixture of two Gaussians over its colour, weighted by the share of the time that
 * each has held. The remaining weight, which is all of it where the cell has never been seen, goes
 * to a histogram of the neighbourhood, kept for each block of tiles. A mixture counts only the
 * frames in which its cell was read.
 *
 * If the camera moves, the mixtures go with the background from cell to cell. Each remembers how
 * far it is from its cell's middle, so that nothing is blurred and no rounding adds up. */
#pragma once

#include "camera/camera.h"
#include "io/file/checkpoint.h"
#include "methods/pose/cells.h"
#include "methods/pose/palette.h"

enum { PC_MODES = 2, PC_BLOCK_TILES = 4 };

struct pc_mode {
    float colour[3][PC_TILE], variance[PC_TILE], count[PC_TILE];
};

struct pc_background_tile {
    struct pc_mode modes[PC_MODES];
    float count[PC_TILE]; /* frames in which it was seen; it decays, like the modes' counts */
};

struct pc_background {
    struct pc_background_tile *tiles;
    pc_vec3 gain; /* brings this frame's red, green and blue to the first one's exposure */
    int blocks_wide, blocks_high;
    float (*counts)[PC_BINS], (*histograms)[PC_BINS];

    /* Only for a camera that moves. */
    struct pc_camera_pose seen_from;
    pc_vec2 *offsets, *spare_offsets; /* for each cell, in cells */
    struct pc_background_tile *spare_tiles;

    /* For each cell of the current frame. */
    float *colours[3];
    int32_t *bins;
    float *inverse_likelihood; /* sqrt(the mask's odds / its colour's likelihood as background) */
};

/* A uniform term in every likelihood: anything may turn up, in front of the actor or behind. */
#define PC_OUTLIER_LIKELIHOOD 0.003F

void pc_background_init(struct pc_background *background, const struct pc_cells *cells,
                        const struct pc_camera *camera);
void pc_background_free(struct pc_background *background);
void pc_background_add_to_checkpoint(struct pc_background *background, const struct pc_cells *cells,
                                     struct pc_checkpoint *checkpoint);

/* Brings the model into the picture of a camera that has a path, as if all were at that depth. */
void pc_background_follow(struct pc_background *background, const struct pc_cells *cells,
                          const struct pc_camera *camera, float depth);

/* Estimates the exposure gain from a window of tiles, less those that the actors are in. */
void pc_background_find_gain(struct pc_background *background, const struct pc_cells *cells,
                             struct pc_window tiles, struct pc_window actors);

/* Fills `colours`, `bins` and `inverse_likelihood` in a window of tiles. */
void pc_background_evaluate(struct pc_background *background, const struct pc_cells *cells,
                            const struct pc_palette *palette, struct pc_window tiles);

/* Learns from a window of tiles; the histograms only if it is the whole picture. `clear` is 1 for
 * the cells that no actor is near, and otherwise 0. */
void pc_background_update(struct pc_background *background, const struct pc_cells *cells,
                          const struct pc_palette *palette, struct pc_window tiles,
                          const float *clear);
void pc_background_reset(struct pc_background *background, const struct pc_cells *cells);

/* That a cell shows something other than the background, whatever that is. It is a half where the
 * background's likelihood is that of one colour among 50, and sharpened, so that a little doubt in
 * many cells adds up to nothing. */
static inline float pc_foreground_posterior(const struct pc_background *background, int cell)
{
    const float likelihood = 0.02F;
    float odds = pc_square(likelihood * pc_square(background->inverse_likelihood[cell]));
    return odds / (1 + odds);
}

static inline int pc_block_of_tile(const struct pc_background *background,
                                   const struct pc_cells *cells, int tile)
{
    return tile / cells->tiles_wide / PC_BLOCK_TILES * background->blocks_wide +
           tile % cells->tiles_wide / PC_BLOCK_TILES;
}

PC_DECLARE_KERNEL(pc_background_kernel, struct pc_background *background,
                  const struct pc_cells *cells, const struct pc_palette *palette,
                  struct pc_cell_run run);
PC_DECLARE_KERNEL(pc_modes_kernel, struct pc_background *background, const struct pc_cells *cells,
                  struct pc_cell_run run, const float *clear);
