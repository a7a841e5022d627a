/* The lanes run over a batch's triangles. What they add to their corners is first transposed, so
 * that each corner takes one short vector. */
#include "methods/patch/align.h"

#include "base/lanes.h"

/* Shading moves the coarser bands more than the skin does. */
static const float BAND_WEIGHTS[PC_CACHED_BANDS] = {1, 0.5F, 0.2F};

/* The normalised SSD that noise and resampling alone leave. */
static const float LEAST_SSD = 0.2F;

/* Lumping, and the noise in the picture's gradients, overstate the Hessian. */
static const float HESSIAN_SHARE = 0.6F;

/* A pc_region_sums or a pc_image_term is so many floats. */
enum { FIELDS = 8, ENERGY = 4, GRADIENT = 4 };
_Static_assert(sizeof(struct pc_region_sums) == FIELDS * sizeof(float), "");
_Static_assert(sizeof(struct pc_image_term) == FIELDS * sizeof(float), "");
typedef float fields __attribute__((vector_size(4 * FIELDS), aligned(4), may_alias));
typedef float fields_by_lane[FIELDS][PC_TRIANGLE_LANES];

static inline void transpose(fields_by_lane from, float to[restrict PC_TRIANGLE_LANES][FIELDS])
{
#pragma omp simd
    for (int lane = 0; lane < PC_TRIANGLE_LANES; lane++)
#pragma GCC unroll 8
        for (int k = 0; k < FIELDS; k++)
            to[lane][k] = from[k][lane];
}

static inline void add_to_corners(float values[PC_TRIANGLE_LANES][FIELDS], const int32_t *corners,
                                  fields *sums)
{
    for (int lane = 0; lane < PC_TRIANGLE_LANES; lane++)
        sums[corners[lane]] += *(fields *)values[lane];
}

static inline void sum_corners(const struct pc_texture_batch *batch, const fields *values,
                               fields_by_lane sums)
{
    float rows[PC_TRIANGLE_LANES][FIELDS];
    for (int lane = 0; lane < PC_TRIANGLE_LANES; lane++)
        *(fields *)rows[lane] = values[batch->corners[0][lane]] + values[batch->corners[1][lane]] +
                                values[batch->corners[2][lane]];
#pragma omp simd
    for (int lane = 0; lane < PC_TRIANGLE_LANES; lane++)
#pragma GCC unroll 8
        for (int k = 0; k < FIELDS; k++)
            sums[k][lane] = rows[lane][k];
}

void PC_KERNEL(pc_spread_ssd_kernel)(const struct pc_batch_match *match,
                                     struct pc_region_sums *around)
{
    fields_by_lane values = {0};
    float rows[PC_TRIANGLE_LANES][FIELDS];
    for (int m = 0; m < PC_MATCH_COUNT; m++)
        for (int lane = 0; lane < PC_TRIANGLE_LANES; lane += PC_LANES) {
            pc_floats weight = pc_load(&match->weights[m][lane]);
            pc_store(&values[m][lane], weight * pc_load(&match->sums.slots[m].ssd[lane]));
            pc_store(&values[ENERGY + m][lane],
                     weight * pc_load(&match->sums.slots[m].energy[lane]));
        }
    transpose(values, rows);
    for (int c = 0; c < 3; c++)
        add_to_corners(rows, match->batch->corners[c], (fields *)around);
}

/* The SSD around a triangle, over the energy there, is about 1 - NCC. The weight is its inverse,
 * and falls to 0 as the two cease to correlate. So a slot counts where it still shows what is
 * there: not across a wrinkle, a glint or a lip that has rolled away. */
static inline pc_floats irls_weight(pc_floats ssd, pc_floats energy)
{
    const float tiny = 1e-3F;
    pc_floats share = (ssd + tiny) / (energy + tiny), ncc = pc_lanes_max(1.0F - share, pc_splat(0));
    return ncc * ncc / (share + LEAST_SSD);
}

void PC_KERNEL(pc_image_terms_kernel)(const struct pc_batch_match *match, int band,
                                      const float *slot_weights,
                                      const struct pc_region_sums *around,
                                      struct pc_image_term *terms)
{
    const struct pc_batch_sums *sums = &match->sums;
    const float scale = 1 / (float)(1 << band);
    const float band_weight = BAND_WEIGHTS[band] * scale / pc_square(PC_BANDPASS_RMS);
    fields_by_lane ssds, values[3];
    sum_corners(match->batch, (const fields *)around, ssds);
    for (int lane = 0; lane < PC_TRIANGLE_LANES; lane += PC_LANES) {
        pc_floats w[PC_MATCH_COUNT], total = pc_splat(0);
        for (int m = 0; m < PC_MATCH_COUNT; m++)
            total += w[m] = band_weight * slot_weights[m] * pc_load(&match->weights[m][lane]) *
                            irls_weight(pc_load(&ssds[m][lane]), pc_load(&ssds[ENERGY + m][lane]));
        total *= scale / 3 * HESSIAN_SHARE;
        for (int c = 0; c < 3; c++) {
            pc_floats term[FIELDS] = {total * pc_load(&sums->xx[lane]),
                                      total * pc_load(&sums->xy[lane]),
                                      total * pc_load(&sums->yy[lane])};
            for (int m = 0; m < PC_MATCH_COUNT; m++) {
                term[GRADIENT] += w[m] * pc_load(&sums->slots[m].x[c][lane]);
                term[GRADIENT + 1] += w[m] * pc_load(&sums->slots[m].y[c][lane]);
            }
            for (int k = 0; k < FIELDS; k++)
                pc_store(&values[c][k][lane], term[k]);
        }
    }
    for (int c = 0; c < 3; c++) {
        float rows[PC_TRIANGLE_LANES][FIELDS];
        transpose(values[c], rows);
        add_to_corners(rows, match->batch->corners[c], (fields *)terms);
    }
}
