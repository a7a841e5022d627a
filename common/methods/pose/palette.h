/* A take's colours (log YCC, see methods/pose/cells.h) quantised into bins, so that a colour model
 * is a short histogram. */
#pragma once

#include "math/lanes3.h"

enum { PC_BINS = 128, PC_LUMA_STEPS = 32, PC_CHROMA_STEPS = 64 };

#define PC_PALETTE_STEP (1.0F / PC_LUMA_STEPS)

struct pc_palette {
    float spread[PC_BINS][PC_BINS]; /* how much of a count in one bin goes to each; rows sum to 1 */
    uint8_t bins[PC_LUMA_STEPS * PC_CHROMA_STEPS * PC_CHROMA_STEPS + 3]; /* padded for gathers */
};

/* Finds the bins by k-means. There is at least one colour. */
void pc_palette_build(struct pc_palette *palette, const pc_vec3 *colours, int count);

/* Blurs a histogram over similar colours. */
void pc_palette_blur(const struct pc_palette *palette, const float *counts, float *blurred);
PC_DECLARE_KERNEL(pc_blur_kernel, const struct pc_palette *palette, const float *counts,
                  float *blurred);

/* `bins` is padded for lanes. */
PC_DECLARE_KERNEL(pc_nearest_bin_kernel, const pc_vec3 centres[PC_BINS], const pc_vec3 *colours,
                  int count, int32_t *bins);

static inline pc_ints pc_lanes_bin(const struct pc_palette *palette, pc_lanes3 colour)
{
    const float middle = PC_CHROMA_STEPS / 2.0F, last = PC_CHROMA_STEPS - 1;
    pc_ints luma = pc_to_ints(pc_lanes_clamp(colour.x / PC_PALETTE_STEP, 0, PC_LUMA_STEPS - 1));
    pc_ints blue = pc_to_ints(pc_lanes_clamp(colour.y / PC_PALETTE_STEP + middle, 0, last));
    pc_ints red = pc_to_ints(pc_lanes_clamp(colour.z / PC_PALETTE_STEP + middle, 0, last));
    return pc_gather_bytes(palette->bins, (luma * PC_CHROMA_STEPS + blue) * PC_CHROMA_STEPS + red) &
           (PC_BINS - 1);
}
