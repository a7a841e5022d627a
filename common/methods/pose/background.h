/* What one camera would show without the actors, learnt while they move about.
 *
 * Each cell keeps two tones that it has shown, with their spread and the share of the time that
 * each has held. For the rest of the time, and where it has never been seen, it is like its
 * surroundings: those have a histogram for each block of tiles. */
#pragma once

#include "io/file/checkpoint.h"
#include "methods/pose/cells.h"
#include "methods/pose/palette.h"

enum { PC_MODES = 2, PC_BLOCK_TILES = 4 };

struct pc_mode {
    float tone[3][PC_TILE], variance[PC_TILE], count[PC_TILE];
};

struct pc_background_tile {
    struct pc_mode modes[PC_MODES];
    float count[PC_TILE]; /* frames in which it was seen; like the modes' counts, it fades */
};

struct pc_background {
    struct pc_background_tile *tiles;
    pc_vec3 gain; /* brings this frame's red, green and blue to the first one's exposure */
    int blocks_wide, blocks_high;
    float (*counts)[PC_BINS], (*surroundings)[PC_BINS];

    /* For each cell of the current frame. */
    float *tones[3];
    int32_t *bins;
    float *surprise; /* 1 / the likelihood of its tone, if it is background */
};

/* Added to every likelihood: anything at all may turn up, in front of the actor or behind. */
#define PC_LEAST_LIKELIHOOD 0.003F

void pc_background_init(struct pc_background *background, const struct pc_cells *cells);
void pc_background_free(struct pc_background *background);
void pc_background_list_state(struct pc_background *background, const struct pc_cells *cells,
                              struct pc_checkpoint *state);

/* Follows the exposure, and fills `tones` and `bins`. */
void pc_background_look(struct pc_background *background, const struct pc_cells *cells,
                        const struct pc_palette *palette);

/* Fills `surprise`. */
void pc_background_judge(struct pc_background *background, const struct pc_cells *cells);

/* `clear` is 1 for the cells that no actor is near, and falls to 0 on them. */
void pc_background_learn(struct pc_background *background, const struct pc_cells *cells,
                         const struct pc_palette *palette, const float *clear);
void pc_background_forget(struct pc_background *background, const struct pc_cells *cells);

static inline int pc_block_of_tile(const struct pc_background *background,
                                   const struct pc_cells *cells, int tile)
{
    return tile / cells->tiles_wide / PC_BLOCK_TILES * background->blocks_wide +
           tile % cells->tiles_wide / PC_BLOCK_TILES;
}

PC_DECLARE_KERNEL(pc_tone_kernel, struct pc_background *background, const struct pc_cells *cells,
                  const struct pc_palette *palette);
PC_DECLARE_KERNEL(pc_surprise_kernel, struct pc_background *background,
                  const struct pc_cells *cells);
PC_DECLARE_KERNEL(pc_modes_kernel, struct pc_background *background, const struct pc_cells *cells,
                  const float *clear);
