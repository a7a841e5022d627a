/* A 1 x 1 convolution: the product of the pixels' rows with a matrix of weights. These take most of
 * a network's time, and the kernel in Debian 12's XNNPACK spills a register in its inner loop, so
 * that it runs at under half the speed of this one. */
#pragma once

#include "base/machine.h"
#include "methods/detect/tflite.h"

struct pc_pointwise {
    int pixel_count, input_count, output_count; /* the last two are channels */
    float low, high;

    /* For each PC_MAX_LANES outputs: their biases, then their weights for each input. */
    float *panels;
};

bool pc_is_pointwise(const struct pc_tflite *model, const struct pc_tflite_operation *operation);

/* The caller frees its panels. */
struct pc_pointwise pc_pack_pointwise(const struct pc_tflite *model,
                                      const struct pc_tflite_operation *operation);

PC_DECLARE_KERNEL(pc_pointwise_kernel, const struct pc_pointwise *layer, const float *input,
                  float *output);
