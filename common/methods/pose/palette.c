#include "methods/pose/palette.h"

#include "base/memory.h"

enum { ROUNDS = 8 };

/* Farthest-point seeding, so that a small patch of a rare colour gets a bin of its own. */
static void seed(pc_vec3 *centres, const pc_vec3 *colours, int count)
{
    float *distances = PC_NEW(float, count);
    for (int bin = 0, farthest = 0; bin < PC_BINS; bin++) {
        centres[bin] = colours[farthest];
        for (int i = 0; i < count; i++) {
            float distance = pc_distance_squared(colours[i], centres[bin]);
            distances[i] = bin ? pc_minf(distances[i], distance) : distance;
        }
        for (int i = 0; i < count; i++)
            if (distances[i] > distances[farthest])
                farthest = i;
    }
    free(distances);
}

static void move_to_means(pc_vec3 *centres, const pc_vec3 *colours, int count)
{
    pc_vec3 sums[PC_BINS] = {0};
    int members[PC_BINS] = {0}, *bins = PC_NEW(int, pc_padded(count));
    PC_DISPATCH(pc_nearest_bin_kernel)(centres, colours, count, bins);
    for (int i = 0; i < count; i++) {
        sums[bins[i]] = pc_add(sums[bins[i]], colours[i]);
        members[bins[i]]++;
    }
    free(bins);
    for (int bin = 0; bin < PC_BINS; bin++)
        if (members[bin])
            centres[bin] = pc_scale(sums[bin], 1 / (float)members[bin]);
}

static void find_spread(struct pc_palette *palette, const pc_vec3 *centres)
{
    /* Light changes a surface's luma more than its hue. */
    const float luma_sigma = 0.06F, chroma_sigma = 0.035F;
    for (int from = 0; from < PC_BINS; from++) {
        float sum = 0, *row = palette->spread[from];
        for (int to = 0; to < PC_BINS; to++) {
            pc_vec3 difference = pc_sub(centres[to], centres[from]);
            float distance = pc_square(difference.x / luma_sigma) +
                             pc_square(difference.y / chroma_sigma) +
                             pc_square(difference.z / chroma_sigma);
            sum += row[to] = distance < 25 ? expf(-distance / 2) : 0;
        }
        for (int to = 0; to < PC_BINS; to++)
            row[to] /= sum;
    }
}

/* Of the table: one luma and one blue, with every red. */
static void fill_row(struct pc_palette *palette, const pc_vec3 *centres, int row)
{
    const float middle = PC_CHROMA_STEPS / 2.0F - 0.5F;
    int luma = row / PC_CHROMA_STEPS, blue = row % PC_CHROMA_STEPS, bins[PC_CHROMA_STEPS];
    pc_vec3 colours[PC_CHROMA_STEPS];
    for (int red = 0; red < PC_CHROMA_STEPS; red++)
        colours[red] =
            pc_scale((pc_vec3){(float)luma + 0.5F, (float)blue - middle, (float)red - middle},
                     PC_PALETTE_STEP);
    PC_DISPATCH(pc_nearest_bin_kernel)(centres, colours, PC_CHROMA_STEPS, bins);
    for (int red = 0; red < PC_CHROMA_STEPS; red++)
        palette->bins[row * PC_CHROMA_STEPS + red] = (uint8_t)bins[red];
}

void pc_palette_build(struct pc_palette *palette, const pc_vec3 *colours, int count)
{
    pc_vec3 centres[PC_BINS];
    seed(centres, colours, count);
    for (int round = 0; round < ROUNDS; round++)
        move_to_means(centres, colours, count);
    find_spread(palette, centres);
#pragma omp parallel for
    for (int row = 0; row < PC_LUMA_STEPS * PC_CHROMA_STEPS; row++)
        fill_row(palette, centres, row);
}

void pc_palette_blur(const struct pc_palette *palette, const float *counts, float *restrict blurred)
{
    PC_DISPATCH(pc_blur_kernel)(palette, counts, blurred);
}
