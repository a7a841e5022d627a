#include "base/lanes.h"
#include "math/vector.h"
#include "methods/detect/convolution.h"

/* A tile of a product has so many pixels and vectors of outputs. Its sums, the weights and a
 * pixel's inputs then fit in the registers. */
enum { TILE_PIXELS = PC_LANES == 16 ? 8 : 4, TILE_VECTORS = PC_LANES == 16 ? 3 : 2 };

/* A tile of a depthwise convolution has one vector of channels. */
enum { DEPTHWISE_PIXELS = 8, MOST_SPAN = 2 * (DEPTHWISE_PIXELS - 1) + PC_MOST_FILTER_SIDE };

/* Each lane of a and b has two 16-bit integers. Adds their dot product. */
static PC_INLINE pc_ints add_dot(pc_ints sum, pc_ints a, pc_ints b, bool has_vnni)
{
    (void)has_vnni;
#if PC_LANES == 16
    if (!has_vnni)
        return sum + (pc_ints)_mm512_madd_epi16((__m512i)a, (__m512i)b);
    __asm__("vpdpwssd %2, %1, %0" : "+v"(sum) : "v"(a), "v"(b));
    return sum;
#elif PC_LANES == 8
    return sum + (pc_ints)_mm256_madd_epi16((__m256i)a, (__m256i)b);
#elif PC_LANES == 4
    int16x8_t x = vreinterpretq_s16_s32(a), y = vreinterpretq_s16_s32(b);
    return sum + vpaddq_s32(vmull_s16(vget_low_s16(x), vget_low_s16(y)), vmull_high_s16(x, y));
#else
    pc_ints low_a = ((a & 0xffff) ^ 0x8000) - 0x8000, low_b = ((b & 0xffff) ^ 0x8000) - 0x8000;
    return sum + low_a * low_b + (a >> 16) * (b >> 16);
#endif
}

/* Stores no more than `count` of the lanes. */
static PC_INLINE void store_some(float *to, pc_floats values, int count)
{
#if PC_LANES == 16
    _mm512_mask_storeu_ps(to, (__mmask16)((1U << pc_min(count, PC_LANES)) - 1), values);
#else
    float lanes[PC_LANES];
    pc_store(count < PC_LANES ? lanes : to, values);
    for (int i = 0; count < PC_LANES && i < count; i++)
        to[i] = lanes[i];
#endif
}

/* Where an array that goes by PC_MAX_LANES channels, with `count` vectors of them, has channel c.
 */
static inline ptrdiff_t place_of(int c, int count)
{
    return (ptrdiff_t)(c - c % PC_MAX_LANES) * count + c % PC_MAX_LANES;
}

/* The pixels from x on, in the channels from c on. Each input is loaded once for a row of taps. */
static PC_INLINE void filter_tile(const struct pc_convolution *layer, int side, int stride,
                                  const float *pixels[][MOST_SPAN], int x, int c, float *output)
{
    const float *taps = layer->taps + place_of(c, side * side);
    pc_floats sums[DEPTHWISE_PIXELS];
    for (int p = 0; p < DEPTHWISE_PIXELS; p++)
        sums[p] = pc_load(layer->biases + c);
#pragma GCC unroll 1
    for (int row = 0; row < side; row++, taps += side * PC_MAX_LANES)
#pragma GCC unroll 19
        for (int i = 0; i < stride * (DEPTHWISE_PIXELS - 1) + side; i++) {
            pc_floats value = pc_load(pixels[row][i] + c);
#pragma GCC unroll 8
            for (int p = 0; p < DEPTHWISE_PIXELS; p++)
                if (i >= stride * p && i < stride * p + side)
                    sums[p] += value * pc_load(taps + (i - stride * p) * PC_MAX_LANES);
        }
    const struct pc_convolution own = *layer; /* which no store can change */
#pragma GCC unroll 8
    for (int p = 0; p < DEPTHWISE_PIXELS; p++)
        if (x + p < own.width)
            store_some(output + (ptrdiff_t)(x + p) * own.channels + c,
                       pc_lanes_clamp(sums[p], own.low, own.high), own.channels - c);
}

static PC_INLINE void filter_row(const struct pc_convolution *layer, int side, int stride,
                                 const float *const *rows, const float *zeros, float *output)
{
    for (int x = 0; x < layer->width; x += DEPTHWISE_PIXELS) {
        const float *pixels[PC_MOST_FILTER_SIDE][MOST_SPAN];
        for (int row = 0; row < side; row++) {
            ptrdiff_t width = rows[row] ? layer->input_width : 0, at = stride * x - layer->left;
            for (int i = 0; i < stride * (DEPTHWISE_PIXELS - 1) + side; i++, at++)
                pixels[row][i] = at >= 0 && at < width ? rows[row] + at * layer->channels : zeros;
        }
        for (int c = 0; c < layer->channels; c += PC_LANES)
            filter_tile(layer, side, stride, pixels, x, c, output);
    }
}

/* Lays the inputs of each output pixel side by side (im2col). What a vector writes too much, the
 * next overwrites. */
static void gather_patches(const struct pc_convolution *layer, const float *const *rows,
                           const float *zeros, float *patches)
{
    const int side = layer->side, channels = layer->input_channels, width = layer->input_width;
    for (int x = 0, first = -layer->left; x < layer->width; x++, first += layer->stride) {
        int run = first >= 0 && first + side <= width ? side : 1; /* of pixels, copied at once */
        for (int row = 0; row < side; row++)
            for (int at = first; at < first + side; at += run, patches += run * channels) {
                const float *from =
                    rows[row] && at >= 0 && at < width ? rows[row] + at * channels : zeros;
                for (int i = 0; i < run * channels; i += PC_LANES)
                    pc_store(patches + i, pc_load(from + i));
            }
    }
}

static float largest_of(const float *values, int count)
{
    float lanes[PC_LANES], largest = 1e-20F;
    pc_floats most = pc_splat(largest);
    int i = 0;
    for (; i + PC_LANES <= count; i += PC_LANES)
        most = pc_lanes_max(most, pc_lanes_abs(pc_load(values + i)));
    for (; i < count; i++)
        largest = pc_maxf(largest, fabsf(values[i]));
    pc_store(lanes, most);
    for (i = 0; i < PC_LANES; i++)
        largest = pc_maxf(largest, lanes[i]);
    return largest;
}

/* Makes X, with zeros up to a whole tile, and returns what 1 of it stands for. */
static float round_row(const struct pc_convolution *layer, const float *values, int16_t *rounded)
{
    const float no_fraction = 0x1.8p23F; /* a float of this size is a whole number */
    int count = layer->width * pc_patch_size(layer), i = 0;
    float bound = layer->input_bound < INFINITY ? layer->input_bound : largest_of(values, count);
    float scale = layer->levels / bound;
    for (; i + PC_LANES <= count; i += PC_LANES)
        pc_store_shorts(rounded + i, pc_load(values + i) * scale + no_fraction - no_fraction);
    for (; i < count; i++)
        rounded[i] = (int16_t)(values[i] * scale + no_fraction - no_fraction);
    memset(rounded + count, 0,
           (size_t)((-layer->width & (TILE_PIXELS / 2 - 1)) * pc_patch_size(layer)) *
               sizeof *rounded);
    return bound / layer->levels;
}

struct product {
    const struct pc_convolution *layer;
    const int16_t *inputs;
    float unit;
    float *output;
};

/* The pixels from x on, in the outputs from c on. */
static PC_INLINE void multiply_tile(struct product product, int pixel_count, int vector_count,
                                    int x, int c, bool has_vnni)
{
    const struct pc_convolution layer = *product.layer; /* which no store can change */
    const int size = pc_patch_size(&layer), pairs = (size + 1) / 2;
    const int16_t *inputs = product.inputs + (ptrdiff_t)x * size;
    pc_ints sums[TILE_PIXELS][TILE_VECTORS] = {0};
    for (ptrdiff_t pair = 0; pair < pairs; pair++) {
        pc_ints weights[TILE_VECTORS];
        for (int v = 0; v < vector_count; v++)
            weights[v] = pc_load_ints(layer.panels + place_of(c + v * PC_LANES, pairs) +
                                      pair * PC_MAX_LANES);
#pragma GCC unroll 8
        for (ptrdiff_t p = 0; p < pixel_count; p++) {
            int32_t two;
            memcpy(&two, inputs + p * size + 2 * pair, sizeof two);
#pragma GCC unroll 3
            for (int v = 0; v < vector_count; v++)
                sums[p][v] = add_dot(sums[p][v], pc_splat_int(two), weights[v], has_vnni);
        }
    }
#pragma GCC unroll 3
    for (int v = 0; v < vector_count; v++, c += PC_LANES) {
        pc_floats scale = pc_load(layer.scales + c) * product.unit;
        pc_floats bias = pc_load(layer.biases + c);
#pragma GCC unroll 8
        for (int p = 0; p < pixel_count; p++)
            if (x + p < layer.width)
                store_some(
                    product.output + (ptrdiff_t)(x + p) * layer.channels + c,
                    pc_lanes_clamp(pc_to_floats(sums[p][v]) * scale + bias, layer.low, layer.high),
                    layer.channels - c);
    }
}

static PC_INLINE void multiply_columns(struct product product, int vector_count, int c,
                                       bool has_vnni)
{
    int x = 0;
    for (; x + TILE_PIXELS / 2 < product.layer->width; x += TILE_PIXELS)
        multiply_tile(product, TILE_PIXELS, vector_count, x, c, has_vnni);
    if (x < product.layer->width)
        multiply_tile(product, TILE_PIXELS / 2, vector_count, x, c, has_vnni);
}

/* A tile of one vector waits on its loads, so four are cut in halves. */
static PC_INLINE void multiply(struct product product, bool has_vnni)
{
    for (int c = 0, taken; c < product.layer->channels; c += taken * PC_LANES) {
        int left = (product.layer->channels - c + PC_LANES - 1) / PC_LANES;
        taken = left == 4 ? 2 : pc_min(left, TILE_VECTORS);
        if (taken == TILE_VECTORS)
            multiply_columns(product, TILE_VECTORS, c, has_vnni);
        else if (taken == 2)
            multiply_columns(product, 2, c, has_vnni);
        else
            multiply_columns(product, 1, c, has_vnni);
    }
}

static void mix_row(const struct pc_convolution *layer, const float *const *rows,
                    const struct pc_convolution_scratch *scratch, float *output)
{
    bool is_pointwise = layer->side == 1 && layer->stride == 1 && *rows && !layer->left &&
                        layer->width == layer->input_width;
    if (!is_pointwise)
        gather_patches(layer, rows, scratch->zeros, scratch->patches);
    float unit = round_row(layer, is_pointwise ? *rows : scratch->patches, scratch->rounded);
    struct product product = {layer, scratch->rounded, unit, output};
#if PC_LANES == 16
    if (__builtin_cpu_supports("avx512vnni")) {
        multiply(product, true);
        return;
    }
#endif
    multiply(product, false);
}

void PC_KERNEL(pc_convolve_row)(const struct pc_convolution *layer, const float *const *rows,
                                const struct pc_convolution_scratch *scratch, float *output)
{
    if (!layer->taps)
        mix_row(layer, rows, scratch, output);
    else if (layer->side == 3 && layer->stride == 1)
        filter_row(layer, 3, 1, rows, scratch->zeros, output);
    else if (layer->side == 3)
        filter_row(layer, 3, 2, rows, scratch->zeros, output);
    else if (layer->stride == 1)
        filter_row(layer, 5, 1, rows, scratch->zeros, output);
    else
        filter_row(layer, 5, 2, rows, scratch->zeros, output);
}

void PC_KERNEL(pc_add_rows)(const float *a, const float *b, int count, float low, float high,
                            float *sum)
{
    for (int i = 0; i < count; i += PC_LANES)
        store_some(sum + i, pc_lanes_clamp(pc_load(a + i) + pc_load(b + i), low, high), count - i);
}
