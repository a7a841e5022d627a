/* Plain loops over whole numbers, which the compiler vectorises for each unit. */
#include "base/lanes.h"
#include "image/yuv.h"

/* What red, green and blue add to a plane, in units of 2^-SHIFT, and its level for black. */
enum { SHIFT = 14 };
struct mix {
    int red, green, blue, black;
};
static const struct mix VIDEO[3] = {
    {2992, 10063, 1016, 16}, {-1649, -5547, 7196, 128}, {7196, -6536, -660, 128}};

/* Half of the unit would round pure red or blue up to 256. */
static const struct mix JPEG[3] = {
    {4899, 9617, 1868, 0}, {-2764, -5427, 8191, 128}, {8191, -6859, -1332, 128}};

/* The arguments are sums over 2^log_count pixels. */
static inline uint8_t level(struct mix mix, int red, int green, int blue, int log_count)
{
    int shift = SHIFT + log_count, offset = (2 * mix.black + 1) << (shift - 1);
    return (uint8_t)((mix.red * red + mix.green * green + mix.blue * blue + offset) >> shift);
}

static inline void full_row(struct mix mix, const uint8_t *restrict rgb, size_t width,
                            uint8_t *restrict out)
{
    for (size_t x = 0; x < width; x++)
        out[x] = level(mix, rgb[3 * x], rgb[3 * x + 1], rgb[3 * x + 2], 0);
}

/* Goes by runs that fit a buffer: compilers vectorise a stride of 3 or 2, but not one of 6. */
static void halved_rows(const uint8_t *restrict rgb, size_t width, uint8_t *restrict u,
                        uint8_t *restrict v)
{
    enum { RUN = 512 };
    uint16_t sums[3][RUN] = {{0}};
    for (size_t start = 0; start < width; start += RUN) {
        size_t count = width - start < RUN ? width - start : RUN;
        const uint8_t *upper = rgb + 3 * start, *lower = upper + 3 * width;
        for (size_t x = 0; x < count; x++)
            for (size_t c = 0; c < 3; c++)
                sums[c][x] = (uint16_t)(upper[3 * x + c] + lower[3 * x + c]);
        for (size_t x = 0; x < count / 2; x++) {
            int red = sums[0][2 * x] + sums[0][2 * x + 1];
            int green = sums[1][2 * x] + sums[1][2 * x + 1];
            int blue = sums[2][2 * x] + sums[2][2 * x + 1];
            u[start / 2 + x] = level(VIDEO[1], red, green, blue, 2);
            v[start / 2 + x] = level(VIDEO[2], red, green, blue, 2);
        }
    }
}

void PC_KERNEL(pc_yuv_kernel)(const struct pc_image *picture, enum pc_yuv kind,
                              uint8_t *const planes[3], const int strides[3])
{
    size_t width = (size_t)picture->window.width;
    for (int y = 0; y < picture->window.height; y++) {
        const uint8_t *rgb = picture->pixels + 3 * width * (size_t)y;
        for (int p = 0; p < (kind == PC_YUV_HALVED ? 1 : 3); p++)
            full_row(kind == PC_YUV_JPEG ? JPEG[p] : VIDEO[p], rgb, width,
                     planes[p] + y * strides[p]);
        if (kind == PC_YUV_HALVED && y % 2 == 0)
            halved_rows(rgb, width, planes[1] + y / 2 * strides[1], planes[2] + y / 2 * strides[2]);
    }
}
