/* Each level is its source blurred by (1 2 1) / 4 both ways, and every second texel of it is the
 * next one's source. Sources are planes of eighths of a grey level, whose loops the compiler
 * vectorises. */
#include "base/lanes.h"
#include "image/pyramid.h"

static void convert(struct pc_pyramid *pyramid, const struct pc_image *picture, pc_vec3 gain)
{
    struct pc_window window = pyramid->window;
    ptrdiff_t width = window.width;
    gain = pc_scale(gain, 8);
    for (int y = 0; y < window.height; y++) {
        const uint8_t *restrict rgb = pc_pixel(picture, window.left, window.top + y);
        int16_t *restrict row = pyramid->planes + 3 * width * y;
#pragma omp simd
        for (ptrdiff_t x = 0; x < width; x++) {
            float red = gain.x * rgb[3 * x], green = gain.y * rgb[3 * x + 1],
                  blue = gain.z * rgb[3 * x + 2];
            float luma = 0.299F * red + 0.587F * green + 0.114F * blue;
            row[x] = (int16_t)luma;
            row[width + x] = (int16_t)(blue - luma);
            row[2 * width + x] = (int16_t)(red - luma);
        }
    }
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

static void build_level(struct pc_pyramid *pyramid, const struct pc_pyramid_level *level)
{
    int width = level->width, height = level->height;
    int16_t *column = pyramid->rows + 1, *blurred = column + width + 2;
    ptrdiff_t stride = 3 * (ptrdiff_t)width, gap = width + 1;
    for (int y = 0; y < height; y++) {
        const int16_t *here = pyramid->planes + y * stride;
        const int16_t *above = y ? here - stride : here,
                      *below = y + 1 < height ? here + stride : here;
        for (int c = 0; c < 3; c++)
            blur_row(above + c * width, here + c * width, below + c * width, width, column,
                     blurred + c * gap);
        uint32_t *texels = level->texels + (ptrdiff_t)y * width;
        for (int x = 0; x < width; x++)
            texels[x] = pack(blurred[x], blurred[gap + x], blurred[2 * gap + x]);
    }
}

static void halve(struct pc_pyramid *pyramid, const struct pc_pyramid_level *from,
                  const struct pc_pyramid_level *to)
{
    ptrdiff_t width = to->width;
    for (int y = 0; y < to->height; y++) {
        const uint32_t *texels =
            from->texels + (ptrdiff_t)pc_min(2 * y, from->height - 1) * from->width;
        int16_t *restrict row = pyramid->planes + 3 * width * y;
        for (int x = 0; x < width; x++) {
            uint32_t texel = texels[pc_min(2 * x, from->width - 1)];
            row[x] = (int16_t)(texel & 4095);
            row[width + x] = (int16_t)(8 * ((int)(texel >> 12 & 1023) - 512));
            row[2 * width + x] = (int16_t)(8 * ((int)(texel >> 22) - 512));
        }
    }
}

void PC_KERNEL(pc_pyramid_kernel)(struct pc_pyramid *pyramid, const struct pc_image *picture,
                                  pc_vec3 gain)
{
    convert(pyramid, picture, gain);
    for (int level = 0; level < PC_PYRAMID_LEVELS; level++) {
        if (level > 0)
            halve(pyramid, &pyramid->levels[level - 1], &pyramid->levels[level]);
        build_level(pyramid, &pyramid->levels[level]);
    }
}
