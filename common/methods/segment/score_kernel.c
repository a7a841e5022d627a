#include "image/sample.h"
#include "math/lanes3.h"
#include "methods/segment/score.h"

static const float REFLECTION = 0.2F; /* k, for a pixel brighter than the plate */
static const float TINT = 0.2F;

/* Where the plate is clipped the stage may be any brighter, so a brighter pixel has no residual. */
static inline pc_floats expected(pc_floats plate, float gain, pc_floats seen)
{
    pc_floats level = pc_lanes_min(plate * gain, pc_splat(255));
    return pc_select(pc_less(plate, pc_splat(PC_CLIPPED_LEVEL)), level, pc_lanes_max(level, seen));
}

static inline pc_floats variance(struct pc_noise noise, pc_floats contrast, pc_floats temporal)
{
    pc_floats at_edges = noise.slope * contrast;
    return noise.flat * noise.flat + at_edges * at_edges + temporal * temporal;
}

/* A stretch of a row, a word for each cell. Copying them here is quicker than gathering them. */
enum { STRETCH = 128 };
struct stretch {
    int32_t seen[STRETCH], stage[STRETCH], noise[STRETCH];
};

static inline void load_stretch(struct stretch *to, const struct pc_plate *plate,
                                const struct pc_image *picture, int x, int y, int step, int count)
{
    const uint8_t *seen = pc_pixel(picture, x, y), *noise = pc_pixel(&plate->noise, x, y);
    const int32_t *stage = &plate->packed[noise - plate->noise.pixels];
    if (y + step < picture->window.top + picture->window.height) {
        pc_prefetch(pc_pixel(picture, x, y + step), 3 * step * count);
        pc_prefetch(stage + step * picture->full_width, 4 * step * count);
        pc_prefetch(noise + step * picture->full_width, step * count);
    }
#pragma GCC unroll 4
    for (ptrdiff_t i = 0; i < count; i++)
        memcpy(&to->seen[i], seen + 3 * step * i, 4);
#pragma omp simd
    for (ptrdiff_t i = 0; i < count; i++)
        to->stage[i] = stage[step * i];
    for (ptrdiff_t i = 0; i < count; i++)
        to->noise[i] = noise[step * i];
}

static inline void score_stretch(const struct stretch *in, int count, struct pc_picture_stats stats,
                                 struct pc_segment_params params, uint8_t *score,
                                 uint8_t *difference)
{
    const float multiple = pc_square(params.threshold);
    for (int i = 0; i < count; i += PC_LANES) {
        pc_ints pixel = pc_load_ints(&in->seen[i]), stage = pc_load_ints(&in->stage[i]);
        pc_lanes3 seen = {pc_lanes_byte(pixel, 0), pc_lanes_byte(pixel, 1),
                          pc_lanes_byte(pixel, 2)};
        pc_lanes3 b = {expected(pc_lanes_byte(stage, 0), stats.gain.x, seen.x),
                       expected(pc_lanes_byte(stage, 1), stats.gain.y, seen.y),
                       expected(pc_lanes_byte(stage, 2), stats.gain.z, seen.z)};
        pc_lanes3 change = pc_sub3(seen, b);
        pc_floats bb = pc_dot3(b, b) + 1, along = pc_dot3(change, b);
        pc_floats whole = pc_dot3(change, change), ll = along * along / bb;

        pc_floats contrast = pc_lanes_byte(stage, 3);
        pc_floats temporal = pc_to_floats(pc_load_ints(&in->noise[i])) * (1.0F / PC_NOISE_STEPS);
        pc_floats kk = pc_select(pc_less(along, pc_splat(0)), pc_splat(pc_square(params.shadow)),
                                 pc_splat(pc_square(REFLECTION)));
        pc_floats l_limit = multiple * variance(stats.brightness, contrast, temporal) + kk * bb;
        pc_floats c_limit =
            multiple * variance(stats.colour, contrast, temporal) + TINT * TINT * ll;
        pc_floats e = (ll * c_limit + (whole - ll) * l_limit) / (l_limit * c_limit);
        pc_store_bytes(&score[i], e * (float)PC_SCORE_UNIT);
        pc_store_bytes(&difference[i], pc_lanes_sqrt(whole) * 0.5F);
    }
}

void PC_KERNEL(pc_score_kernel)(const struct pc_plate *plate, const struct pc_image *picture,
                                const struct pc_picture_stats *stats,
                                const struct pc_segment_params *params, struct pc_score_map *map)
{
    const struct pc_window window = map->window;
    const int step = map->step;
    struct stretch stretch = {0};
    for (int j = 0; j < window.height; j++)
        for (int i = 0; i < window.width; i += STRETCH) {
            int count = pc_min(STRETCH, window.width - i), cell = j * window.width + i;
            int x = (window.left + i) * step, y = (window.top + j) * step;
            if (step == 1) /* a constant step lets the compiler vectorise the copies */
                load_stretch(&stretch, plate, picture, x, y, 1, count);
            else
                load_stretch(&stretch, plate, picture, x, y, step, count);
            score_stretch(&stretch, count, *stats, *params, &map->score[cell],
                          &map->difference[cell]);
        }
}

/* The two kernels below work on bytes, in loops that the compiler vectorises. Cells on the edge of
 * the window lack neighbours, and stand for themselves. */

static inline uint16_t blur_across(const uint8_t *at)
{
    return (uint16_t)(at[-1] + 2 * at[0] + at[1]);
}

void PC_KERNEL(pc_threshold_kernel)(const struct pc_score_map *map, uint8_t *mask)
{
    const int width = map->window.width, height = map->window.height;
    for (int j = 0; j < height; j++) {
        const uint8_t *row = &map->score[j * width];
        const uint8_t *above = j > 0 ? row - width : row;
        const uint8_t *below = j < height - 1 ? row + width : row;
        uint8_t *to = &mask[j * width];
        to[0] = row[0] >= PC_SCORE_UNIT ? 255 : 0;
        to[width - 1] = row[width - 1] >= PC_SCORE_UNIT ? 255 : 0;
#pragma omp simd
        for (int i = 1; i < width - 1; i++) {
            uint16_t sum = (uint16_t)(blur_across(&above[i]) + 2 * blur_across(&row[i]) +
                                      blur_across(&below[i]));
            to[i] = sum >= 16 * PC_SCORE_UNIT ? 255 : 0;
        }
    }
}

static inline uint8_t larger(uint8_t a, uint8_t b)
{
    return a > b ? a : b;
}

static inline uint8_t largest_across(const uint8_t *at)
{
    return larger(at[-1], larger(at[0], at[1]));
}

/* A blurred pixel that the subject half covers has half the difference of one that it fills. */
void PC_KERNEL(pc_trim_kernel)(const struct pc_score_map *map, const uint8_t *mask,
                               uint8_t *trimmed)
{
    const int width = map->window.width, height = map->window.height;
    const uint8_t *difference = map->difference;
    memcpy(trimmed, mask, (size_t)width * (size_t)height);
    for (int j = 1; j < height - 1; j++) {
#pragma omp simd
        for (int i = j * width + 1; i < (j + 1) * width - 1; i++) {
            uint8_t inside = mask[i - 1] & mask[i + 1] & mask[i - width] & mask[i + width];
            uint8_t full = larger(largest_across(&difference[i]),
                                  larger(largest_across(&difference[i - width]),
                                         largest_across(&difference[i + width])));
            trimmed[i] = mask[i] & (inside | (difference[i] >= full / 2 ? 255 : 0));
        }
    }
}
