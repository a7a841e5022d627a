#include "io/image/tiff_samples.h"

#include <math.h>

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

static float from_half(uint16_t bits)
{
    int exponent = bits >> 10 & 31, mantissa = bits & 1023;
    float size = exponent == 31 ? (mantissa ? NAN : INFINITY)
                 : exponent     ? ldexpf((float)(1024 + mantissa), exponent - 25)
                                : ldexpf((float)mantissa, -24);
    return bits >> 15 ? -size : size;
}

/* Samples that fill no whole bytes follow one another, the highest bit first. */
static inline unsigned packed_sample(const uint8_t *row, size_t i, unsigned bits)
{
    size_t end = (i + 1) * bits;
    uint32_t window = 0;
    for (size_t byte = i * bits / 8; 8 * byte < end; byte++)
        window = window << 8 | row[byte];
    return window >> (-end & 7) & ((1U << bits) - 1);
}

static inline uint16_t held_level(double value)
{
    return value > 0 ? (uint16_t)fmin(value, 65535) : 0;
}

/* A float runs from 0 to 1, a signed integer from 0 up, and one of 32 bits is a label. */
static inline uint16_t sample_at(const struct layout *layout, const uint8_t *row, size_t i)
{
    unsigned bits = layout->bits;
    if (layout->format == SAMPLEFORMAT_IEEEFP)
        return held_level(0.5 + 65535 * (bits == 16   ? from_half(((const uint16_t *)row)[i])
                                         : bits == 32 ? ((const float *)row)[i]
                                                      : ((const double *)row)[i]));
    bool is_signed = layout->format == SAMPLEFORMAT_INT;
    if (bits == 32)
        return held_level(is_signed ? (double)((const int32_t *)row)[i]
                                    : ((const uint32_t *)row)[i]);
    unsigned value = bits == 8    ? row[i]
                     : bits == 16 ? ((const uint16_t *)row)[i]
                                  : packed_sample(row, i, bits);
    if (bits % 8 == 0 && !is_signed)
        return (uint16_t)(bits == 8 ? value * 257 : value);
    unsigned most = (1U << (bits - is_signed)) - 1;
    return value > most ? 0 : (uint16_t)((value * 65535 + most / 2) / most);
}

static bool has_known_samples(const struct layout *layout)
{
    int bits = layout->bits;
    if (layout->format == SAMPLEFORMAT_IEEEFP)
        return bits == 16 || bits == 32 || bits == 64;
    return layout->format <= SAMPLEFORMAT_VOID &&
           (bits == 32 || (bits > (layout->format == SAMPLEFORMAT_INT) && bits <= 16));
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
                          uint8_t **block, struct pc_error *err)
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

    if (!has_known_samples(&layout))
        return pc_fail(err, "its samples are %s of %d bits, which is not supported",
                       layout.format == SAMPLEFORMAT_IEEEFP ? "floats"
                       : layout.format > SAMPLEFORMAT_VOID  ? "complex numbers"
                                                            : "integers",
                       layout.bits);

    samples->colours = layout.photometric <= PHOTOMETRIC_MINISBLACK ? 1 : 3;
    samples->has_alpha = layout.per_pixel > samples->colours;
    if (layout.photometric > PHOTOMETRIC_RGB || layout.per_pixel < samples->colours)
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
