/* Convolutions, which take nearly all of a network's time, a row of pixels at a time.
 *
 * One that mixes channels is a product of matrices, and is made in 16-bit integers: a processor
 * multiplies twice as many of those as of floats, and every vector unit gives the same sums. A row
 * x is rounded to X = x L / max |x|, and each output's weights w to W = w / s. With
 *
 *     s >= |w|_1 L / 2^31
 *
 * no sum W . X can overflow. For n inputs, L = 3 sqrt(2^31 / n) shares the bits about evenly
 * between the two, and the output is off by under a thousandth of its usual size. */
#pragma once

#include "base/machine.h"
#include "methods/detect/tflite.h"

enum { PC_MOST_FILTER_SIDE = 5 };

struct pc_convolution {
    int input; /* the tensor, before any padding */
    int input_width, input_channels, width, channels;
    int side, stride, top, left; /* the filter's, and the zeros before the input */
    float low, high;             /* the output is clamped to these */
    float *biases;               /* padded to whole vectors, as all that follow */

    /* Of a depthwise one, and else NULL. For each PC_MAX_LANES channels: their weights at each tap.
     */
    float *taps;

    float input_bound; /* max |x|, or infinite if only the row can tell */
    float levels;      /* L */
    float *scales;     /* s */
    int32_t *panels;   /* for each PC_MAX_LANES outputs: their W for each pair of inputs */
};

/* How many inputs each output of a convolution that mixes channels has. */
static inline int pc_patch_size(const struct pc_convolution *layer)
{
    return layer->side * layer->side * layer->input_channels;
}

/* Takes in a padding of the input's rows and columns. False for a shape that has no kernel. Free it
 * even then. */
bool pc_pack_convolution(const struct pc_tflite *model, const struct pc_tflite_operation *operation,
                         struct pc_convolution *layer);
void pc_convolution_free(struct pc_convolution *layer);

/* Zeroed, and aligned for any vector unit, which may also read a little past the end. */
void *pc_new_vectors(size_t word_count);

/* Each has room for the patches of a row that is PC_MAX_LANES pixels wider. */
struct pc_convolution_scratch {
    float *zeros, *patches;
    int16_t *rounded;
};

/* `rows` are the `side` rows of the input under the filter, with NULL for those outside it. */
PC_DECLARE_KERNEL(pc_convolve_row, const struct pc_convolution *layer, const float *const *rows,
                  const struct pc_convolution_scratch *scratch, float *output);

PC_DECLARE_KERNEL(pc_add_rows, const float *a, const float *b, int count, float low, float high,
                  float *sum);
