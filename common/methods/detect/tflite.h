/* A TensorFlow Lite model: its tensors, with half-float and sparse weights made plain floats, and
 * its operations. Only the operations below are read. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "base/error.h"

/* The numbers are those of the format's schema. */
enum pc_tflite_operator {
    PC_TFLITE_ADD = 0,
    PC_TFLITE_CONCATENATION = 2,
    PC_TFLITE_CONV_2D = 3,
    PC_TFLITE_DEPTHWISE_CONV_2D = 4,
    PC_TFLITE_DEPTH_TO_SPACE = 5,
    PC_TFLITE_DEQUANTIZE = 6,
    PC_TFLITE_LOGISTIC = 14,
    PC_TFLITE_MAX_POOL_2D = 17,
    PC_TFLITE_RESHAPE = 22,
    PC_TFLITE_RESIZE_BILINEAR = 23,
    PC_TFLITE_PAD = 34,
    PC_TFLITE_DENSIFY = 124,
};

enum { PC_TFLITE_MAX_RANK = 4, PC_TFLITE_MAX_INPUTS = 4, PC_TFLITE_MAX_OUTPUTS = 8 };

struct pc_tflite_tensor {
    int rank;
    size_t shape[PC_TFLITE_MAX_RANK], size;
    float *values; /* NULL unless it is constant */
};

struct pc_tflite_operation {
    enum pc_tflite_operator kind; /* never DEQUANTIZE or DENSIFY, which reading has done */
    int input_count, inputs[PC_TFLITE_MAX_INPUTS], output;
    bool pads_to_same_size, has_half_pixel_centres, aligns_corners;
    uint32_t stride_x, stride_y, window_x, window_y; /* a window is a pool's, or a block's */
    float low, high;                                 /* the activation clamps the output to these */
};

/* Starts zeroed. */
struct pc_tflite {
    int tensor_count, operation_count, output_count;
    struct pc_tflite_tensor *tensors;
    struct pc_tflite_operation *operations;
    int input, outputs[PC_TFLITE_MAX_OUTPUTS];
};

/* Free the model even on failure. */
bool pc_parse_tflite(const uint8_t *bytes, size_t size, struct pc_tflite *model,
                     struct pc_error *err);
void pc_tflite_free(struct pc_tflite *model);

/* The operation that makes a tensor, or NULL. */
const struct pc_tflite_operation *pc_tflite_producer(const struct pc_tflite *model, int tensor);
