#include "io/image/tiff_samples.h"

#include "base/memory.h"

struct layout {
    uint16_t bits, per_pixel, format, photometric, planar;
    uint32_t block_width, block_height; /* of a tile or a strip */
};

/* A palette, YCbCr or CMYK is for libtiff to convert. It would also multiply by alpha. */
static bool read_converted(TIFF *file, int width, int height, struct pc_deep_image *samples,
                           uint8_t **block)
{
    size_t count = (size_t)width * (size_t)height;
    uint16_t orientation = ORIENTATION_TOPLEFT;
    TIFFGetField(file, TIFFTAG_ORIENTATION, &orientation);
    uint32_t *rgba = (uint32_t *)PC_RESERVE(*block, count * sizeof(uint32_t));
    if (!TIFFReadRGBAImageOriented(file, (uint32_t)width, (uint32_t)height, rgba, orientation, 1))
        return false;
    samples->has_alpha = false;
    uint16_t *to = PC_RESERVE(samples->values, count * (size_t)samples->colours);
    for (size_t i = 0; i < count; i++)
        for (int c = 0; c < samples->colours; c++)
            *to++ = (uint16_t)((rgba[i] >> 8 * c & 255) * 257);
    return true;
}

/* A float runs from 0 to 1, and a wider integer is a label. */
static inline uint16_t sample_at(const struct layout *layout, const uint8_t *row, size_t i)
{
    unsigned most = layout->bits < 8 ? (1U << layout->bits) - 1 : 0,
             bit = (unsigned)i * layout->bits;
    if (most)
        return (uint16_t)(((unsigned)row[bit / 8] >> (8 - layout->bits - bit % 8) & most) *
                          (65535 / most));
    if (layout->bits <= 16)
        return layout->bits == 8 ? (uint16_t)(row[i] * 257) : ((const uint16_t *)row)[i];
    float value = layout->format == SAMPLEFORMAT_IEEEFP ? ((const float *)row)[i] * 65535 + 0.5F
                                                        : (float)((const uint32_t *)row)[i];
    return value > 0 ? (uint16_t)pc_minf(value, 65535) : 0;
}

static size_t row_bytes(const struct layout *layout)
{
    size_t per_pixel = layout->planar == PLANARCONFIG_SEPARATE ? 1 : layout->per_pixel;
    return (layout->block_width * per_pixel * layout->bits + 7) / 8;
}

static void copy_channel(const struct layout *layout, const uint8_t *block, int channel,
                         struct pc_window part, int width, struct pc_deep_image *samples)
{
    bool is_apart = layout->planar == PLANARCONFIG_SEPARATE;
    size_t step = is_apart ? 1 : layout->per_pixel,
           channels = (size_t)pc_deep_image_channels(samples);
    uint16_t flip = layout->photometric == PHOTOMETRIC_MINISWHITE && channel == 0 ? 65535 : 0;
    for (int y = 0; y < part.height; y++) {
        const uint8_t *row = block + (size_t)y * row_bytes(layout);
        uint16_t *to = samples->values + (size_t)((part.top + y) * width + part.left) * channels;
        for (size_t x = 0; x < (size_t)part.width; x++)
            to[x * channels + (size_t)channel] =
                sample_at(layout, row, x * step + (is_apart ? 0 : (size_t)channel)) ^ flip;
    }
}

static bool read_block(TIFF *file, const struct layout *layout, struct pc_window part, int plane,
                       uint8_t **block)
{
    size_t size = (size_t)part.height * row_bytes(layout);
    uint32_t x = (uint32_t)part.left, y = (uint32_t)part.top;
    PC_RESERVE(*block, size);
    return (tmsize_t)size ==
           (TIFFIsTiled(file)
                ? TIFFReadEncodedTile(file, TIFFComputeTile(file, x, y, 0, (uint16_t)plane), *block,
                                      (tmsize_t)size)
                : TIFFReadEncodedStrip(file, TIFFComputeStrip(file, y, (uint16_t)plane), *block,
                                       (tmsize_t)size));
}

bool pc_read_tiff_samples(TIFF *file, int width, int height, struct pc_deep_image *samples,
                          uint8_t **block)
{
    enum { MAX_SAMPLES = 8 };
    struct layout layout = {.photometric = PHOTOMETRIC_MINISWHITE, .block_width = (uint32_t)width};
    TIFFGetFieldDefaulted(file, TIFFTAG_BITSPERSAMPLE, &layout.bits);
    TIFFGetFieldDefaulted(file, TIFFTAG_SAMPLESPERPIXEL, &layout.per_pixel);
    TIFFGetFieldDefaulted(file, TIFFTAG_SAMPLEFORMAT, &layout.format);
    TIFFGetFieldDefaulted(file, TIFFTAG_PLANARCONFIG, &layout.planar);
    TIFFGetField(file, TIFFTAG_PHOTOMETRIC, &layout.photometric);
    if (!TIFFIsTiled(file) || !TIFFGetField(file, TIFFTAG_TILELENGTH, &layout.block_height))
        TIFFGetFieldDefaulted(file, TIFFTAG_ROWSPERSTRIP, &layout.block_height);
    if (TIFFIsTiled(file))
        TIFFGetField(file, TIFFTAG_TILEWIDTH, &layout.block_width);
    if (!layout.block_width || !layout.block_height || layout.block_width > PC_MAX_IMAGE_SIDE ||
        layout.per_pixel > MAX_SAMPLES)
        return false;

    samples->colours = layout.photometric <= PHOTOMETRIC_MINISBLACK ? 1 : 3;
    samples->has_alpha = layout.per_pixel > samples->colours;
    if (layout.photometric > PHOTOMETRIC_RGB || layout.per_pixel < samples->colours ||
        !layout.bits || 32 % layout.bits != 0)
        return read_converted(file, width, height, samples, block);

    int channels = pc_deep_image_channels(samples), across = (int)layout.block_width;
    int down = layout.block_height < (uint32_t)height ? (int)layout.block_height : height;
    for (int top = 0; top < height; top += down)
        for (int left = 0; left < width; left += across)
            for (int c = 0; c < channels; c++) {
                struct pc_window part = {left, top, pc_min(across, width - left),
                                         pc_min(down, height - top)};
                if ((c == 0 || layout.planar == PLANARCONFIG_SEPARATE) &&
                    !read_block(file, &layout, part, c, block))
                    return false;
                PC_RESERVE(samples->values,
                           (size_t)((top + part.height) * width) * (size_t)channels);
                copy_channel(&layout, *block, c, part, width, samples);
            }
    return true;
}
