/* Each level is its source blurred by (1 2 1) / 4 both ways, and every second texel of it is the
 * next one's source. Only three rows of a source exist at a time, which stay in the nearest cache.
 *
 * A source is in eighths of a grey level. It has a plane of luma, and one of chroma whose words
 * hold blue and red in their halves: offset to be positive, with room for a sum of four, so that
 * one addition serves both. Rows are done in whole vectors, and run on into the next or the
 * padding. */
#include "image/pyramid.h"
#include "math/lanes3.h"

enum { CHROMA_ZERO = 4096, BOTH_HALVES = 0x10001, QUARTER_BITS = 0x3fff * BOTH_HALVES };

static void convert(const uint8_t *restrict rgb, int width, pc_vec3 gain, uint32_t *restrict row)
{
    int32_t *lumas = (int32_t *)row, *chromas = lumas + pc_padded(width);
    for (ptrdiff_t x = 0; x < width; x += PC_LANES) {
        pc_lanes3 pixel = pc_load_pixels(&rgb[3 * x]);
        pc_floats red = gain.x * pixel.x, green = gain.y * pixel.y, blue = gain.z * pixel.z;
        pc_floats luma = 0.299F * red + 0.587F * green + 0.114F * blue;
        pc_store_ints(&lumas[x], pc_to_ints(luma));
        pc_store_ints(&chromas[x], pc_to_ints(blue - luma) + pc_to_ints(red - luma) * (1 << 16) +
                                       CHROMA_ZERO * BOTH_HALVES);
    }
}

static inline void unpack(uint32_t texel, uint32_t *luma, uint32_t *chroma)
{
    *luma = texel & 4095;
    *chroma = (texel >> 12 & 1023) << 3 | texel >> 22 << 19;
}

static void downsample(const struct pc_pyramid_level *from, int y, int width, uint32_t *lumas)
{
    const uint32_t *texels =
        from->texels + (ptrdiff_t)pc_min(2 * y, from->height - 1) * from->width;
    ptrdiff_t padded = pc_padded(width);
    uint32_t *chromas = lumas + padded;
#pragma omp simd
    for (ptrdiff_t x = 0; x < padded; x++)
        unpack(texels[2 * x], &lumas[x], &chromas[x]);
    unpack(texels[from->width - 1], &lumas[width - 1], &chromas[width - 1]);
}

static inline uint32_t blur(uint32_t a, uint32_t b, uint32_t c, uint32_t rounding)
{
    return (a + 2 * b + c + rounding) >> 2 & QUARTER_BITS;
}

static inline uint32_t pack(uint32_t luma, uint32_t chroma)
{
    chroma += 4 * BOTH_HALVES;
    return luma | (chroma >> 3 & 1023) << 12 | chroma >> 19 << 22;
}

static uint32_t *source_row(const struct pc_pyramid *pyramid, const struct pc_pyramid_level *level,
                            int y)
{
    return pyramid->sources +
           (ptrdiff_t)(pc_clamp(y, 0, level->height - 1) % 3) * 2 * pc_padded(level->width);
}

static PC_INLINE void build_row(struct pc_pyramid *pyramid, const struct pc_pyramid_level *level,
                                int y)
{
    const uint32_t *above = source_row(pyramid, level, y - 1),
                   *here = source_row(pyramid, level, y),
                   *below = source_row(pyramid, level, y + 1);
    ptrdiff_t width = level->width, padded = pc_padded(level->width);
    uint32_t *lumas = pyramid->rows + PC_MAX_LANES;
    uint32_t *chromas = lumas + padded + PC_MAX_LANES;
#pragma omp simd
    for (ptrdiff_t x = 0; x < padded; x++) {
        lumas[x] = blur(above[x], here[x], below[x], 2);
        chromas[x] = blur(above[padded + x], here[padded + x], below[padded + x], 2 * BOTH_HALVES);
    }
    lumas[-1] = lumas[0], lumas[width] = lumas[width - 1];
    chromas[-1] = chromas[0], chromas[width] = chromas[width - 1];

    uint32_t *texels = level->texels + y * width;
#pragma omp simd
    for (ptrdiff_t x = 0; x < padded; x++)
        texels[x] = pack(blur(lumas[x - 1], lumas[x], lumas[x + 1], 1),
                         blur(chromas[x - 1], chromas[x], chromas[x + 1], BOTH_HALVES));
}

void PC_KERNEL(pc_pyramid_kernel)(struct pc_pyramid *pyramid, const struct pc_image *picture,
                                  pc_vec3 gain)
{
    struct pc_window window = pyramid->window;
    for (const struct pc_pyramid_level *level = pyramid->levels;
         level < pyramid->levels + PC_PYRAMID_LEVELS; level++) {
        for (int y = 0; y < level->height; y++) {
            uint32_t *row = source_row(pyramid, level, y);
            if (level == pyramid->levels && y + 1 < level->height)
                pc_prefetch(pc_pixel(picture, window.left, window.top + y + 1), 3 * level->width);
            if (level == pyramid->levels)
                convert(pc_pixel(picture, window.left, window.top + y), level->width,
                        pc_scale(gain, 8), row);
            else
                downsample(level - 1, y, level->width, row);
            if (y % 2 || (y > 0 && level - pyramid->levels >= pyramid->finest))
                build_row(pyramid, level, y - 1);
        }
        build_row(pyramid, level, level->height - 1);
    }
}
