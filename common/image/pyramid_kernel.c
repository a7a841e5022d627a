/* Each level is its source blurred by (1 2 1) / 4 both ways, and every second texel of it is the
 * next one's source. Sources are planes of eighths of a grey level, whose loops the compiler
 * vectorises. Only three rows of them exist at a time, which stay in the nearest cache. */
#include "image/pyramid.h"
#include "math/lanes3.h"

static void convert(const uint8_t *restrict rgb, int width, pc_vec3 gain, int16_t *restrict row)
{
    ptrdiff_t stride = pc_padded(width);
    for (ptrdiff_t x = 0; x < width; x += PC_LANES) {
        pc_lanes3 pixel = pc_load_pixels(&rgb[3 * x]);
        pc_floats red = gain.x * pixel.x, green = gain.y * pixel.y, blue = gain.z * pixel.z;
        pc_floats luma = 0.299F * red + 0.587F * green + 0.114F * blue;
        pc_store_shorts(&row[x], luma);
        pc_store_shorts(&row[stride + x], blue - luma);
        pc_store_shorts(&row[2 * stride + x], red - luma);
    }
}

static inline void unpack(uint32_t texel, int16_t *luma, ptrdiff_t stride)
{
    luma[0] = (int16_t)(texel & 4095);
    luma[stride] = (int16_t)(8 * ((int)(texel >> 12 & 1023) - 512));
    luma[2 * stride] = (int16_t)(8 * ((int)(texel >> 22) - 512));
}

static void downsample(const struct pc_pyramid_level *from, int y, int width, int16_t *restrict row)
{
    const uint32_t *texels =
        from->texels + (ptrdiff_t)pc_min(2 * y, from->height - 1) * from->width;
#pragma omp simd
    for (ptrdiff_t x = 0; x < width - 1; x++)
        unpack(texels[2 * x], &row[x], pc_padded(width));
    unpack(texels[from->width - 1], &row[width - 1], pc_padded(width));
}

/* `column` has a spare entry at each end, and `blurred` one at its right. */
static void blur_row(const int16_t *above, const int16_t *here, const int16_t *below, int width,
                     int16_t *restrict column, int16_t *restrict blurred)
{
    for (int x = 0; x < width; x++)
        column[x] = (int16_t)((int16_t)(above[x] + 2 * here[x] + below[x] + 2) >> 2);
    column[-1] = column[0];
    column[width] = column[width - 1];
    for (int x = 0; x < width; x++)
        blurred[x] = (int16_t)((int16_t)(column[x - 1] + 2 * column[x] + column[x + 1] + 1) >> 2);
    blurred[width] = blurred[width - 1];
}

static uint32_t pack(int luma, int blue, int red)
{
    return (uint32_t)luma | (uint32_t)((blue + 4100) >> 3) << 12 |
           (uint32_t)((red + 4100) >> 3) << 22;
}

static int16_t *source_row(const struct pc_pyramid *pyramid, const struct pc_pyramid_level *level,
                           int y)
{
    return pyramid->sources +
           (ptrdiff_t)(pc_clamp(y, 0, level->height - 1) % 3) * 3 * pc_padded(level->width);
}

static PC_INLINE void build_row(struct pc_pyramid *pyramid, const struct pc_pyramid_level *level,
                                int y)
{
    int width = level->width;
    int16_t *column = pyramid->rows + 1, *blurred = column + width + 2;
    ptrdiff_t stride = width + 1;
    for (int c = 0; c < 3; c++)
        blur_row(source_row(pyramid, level, y - 1) + c * pc_padded(width),
                 source_row(pyramid, level, y) + c * pc_padded(width),
                 source_row(pyramid, level, y + 1) + c * pc_padded(width), width, column,
                 blurred + c * stride);
    uint32_t *texels = level->texels + (ptrdiff_t)y * width;
    for (int x = 0; x < width; x++)
        texels[x] = pack(blurred[x], blurred[stride + x], blurred[2 * stride + x]);
}

void PC_KERNEL(pc_pyramid_kernel)(struct pc_pyramid *pyramid, const struct pc_image *picture,
                                  pc_vec3 gain)
{
    struct pc_window window = pyramid->window;
    for (const struct pc_pyramid_level *level = pyramid->levels;
         level < pyramid->levels + PC_PYRAMID_LEVELS; level++) {
        for (int y = 0; y < level->height; y++) {
            int16_t *row = source_row(pyramid, level, y);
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
