/* Normalised band-pass pyramid: a Laplacian pyramid of the luma, each band divided by its local
 * RMS. Brightness and contrast drop out, so SSD between two bands acts as NCC, in any light. */
#pragma once

#include "base/machine.h"
#include "image/plane.h"

enum { PC_BANDPASS_LEVELS = 6 };

/* The RMS of a band's texels about 128, wherever the picture has any detail. */
static const float PC_BANDPASS_RMS = 32;

/* Starts zeroed. Level L has a texel for every 2^L pixels, and wavelengths of about 8 texels. */
struct pc_bandpass {
    struct pc_plane levels[PC_BANDPASS_LEVELS];
    float *pyramid[2], *coverage[2]; /* the even and the odd levels, of the luma and of the mask */
    float *mean, *gains, *rows;
};

/* From an RGB picture or its decoder's luma plane, for the levels from `finest` up. False if the
 * window holds too little of it to use. With a `mask`, which may be NULL, no pixel outside it bears
 * on any band, and there they fade to 128. */
bool pc_bandpass_build(struct pc_bandpass *bands, const struct pc_image *picture,
                       const struct pc_image *mask, struct pc_window window, int finest);
void pc_bandpass_free(struct pc_bandpass *bands);

/* The kernel's scratch rows, and the floats of each. */
enum { PC_BANDPASS_ROWS = 9 };

static inline int pc_bandpass_row_size(int width)
{
    return pc_padded(width) + 3 * PC_MAX_LANES;
}

PC_DECLARE_KERNEL(pc_bandpass_kernel, struct pc_bandpass *bands, const struct pc_image *picture,
                  const struct pc_image *mask, struct pc_window window, int finest);
