#include "methods/detect/convolution.h"

#include "base/memory.h"
#include "math/vector.h"

void *pc_new_vectors(size_t word_count)
{
    const size_t vector = PC_MAX_LANES * sizeof(float);
    size_t size = (word_count / PC_MAX_LANES + 3) * vector;
    void *words = aligned_alloc(vector, size);
    if (!words)
        pc_out_of_memory();
    return memset(words, 0, size);
}

/* SAME padding has its odd zero after the input. */
static int zeros_before(const struct pc_convolution *layer, size_t input_size, size_t size)
{
    return pc_max(((int)size - 1) * layer->stride + layer->side - (int)input_size, 0) / 2;
}

static void take_in_padding(const struct pc_tflite *model, struct pc_convolution *layer)
{
    enum { TOP = 2, LEFT = 4 };
    const struct pc_tflite_operation *pad = pc_tflite_producer(model, layer->input);
    if (!pad || pad->kind != PC_TFLITE_PAD ||
        model->tensors[pad->inputs[0]].shape[3] != model->tensors[pad->output].shape[3])
        return;
    const float *amounts = model->tensors[pad->inputs[1]].values;
    layer->input = pad->inputs[0];
    layer->top += (int)amounts[TOP];
    layer->left += (int)amounts[LEFT];
}

static void pack_taps(const float *weights, struct pc_convolution *layer)
{
    int count = layer->side * layer->side;
    layer->taps = pc_new_vectors((size_t)(pc_padded(layer->channels) * count));
    for (int tap = 0; tap < count; tap++)
        for (int c = 0; c < layer->channels; c++)
            layer->taps[(c / PC_MAX_LANES * count + tap) * PC_MAX_LANES + c % PC_MAX_LANES] =
                weights[tap * layer->channels + c];
}

/* The s of one output. Rounding may add a half to each |W|. */
static float scale_of(const float *weights, int count, float levels)
{
    float sum = 0, most = 1e-20F;
    for (int i = 0; i < count; i++) {
        sum += fabsf(weights[i]);
        most = pc_maxf(most, fabsf(weights[i]));
    }
    return pc_maxf(most / INT16_MAX, sum / (0.999F * 0x1p31F / levels - (float)count / 2));
}

static uint32_t rounded(float weight)
{
    return (uint16_t)(int)(weight + copysignf(0.5F, weight));
}

static void pack_panels(const float *weights, struct pc_convolution *layer)
{
    int count = pc_patch_size(layer), pairs = (count + 1) / 2;
    layer->levels = floorf(pc_minf(3 * sqrtf(0x1p31F / (float)count), INT16_MAX));
    layer->scales = pc_new_vectors((size_t)layer->channels);
    layer->panels = pc_new_vectors((size_t)(pc_padded(layer->channels) * pairs));
    for (int c = 0; c < layer->channels; c++, weights += count) {
        int32_t *column = layer->panels + (c - c % PC_MAX_LANES) * pairs + c % PC_MAX_LANES;
        layer->scales[c] = scale_of(weights, count, layer->levels);
        float inverse = 1 / layer->scales[c];
        for (int i = 0; i < count; i += 2, column += PC_MAX_LANES)
            *column = (int32_t)(rounded(weights[i] * inverse) |
                                rounded(i + 1 < count ? weights[i + 1] * inverse : 0) << 16);
    }
}

/* Pictures are batch x height x width x channels, and filters have their outputs first or, if
 * depthwise, last. */
bool pc_pack_convolution(const struct pc_tflite *model, const struct pc_tflite_operation *operation,
                         struct pc_convolution *layer)
{
    const struct pc_tflite_tensor *tensors = model->tensors;
    const struct pc_tflite_tensor *filter = &tensors[operation->inputs[1]];
    const size_t *from = tensors[operation->inputs[0]].shape,
                 *to = tensors[operation->output].shape;
    bool is_depthwise = operation->kind == PC_TFLITE_DEPTHWISE_CONV_2D;
    *layer = (struct pc_convolution){.input = operation->inputs[0],
                                     .input_channels = (int)from[3],
                                     .width = (int)to[2],
                                     .channels = (int)to[3],
                                     .side = (int)filter->shape[1],
                                     .stride = (int)operation->stride_x,
                                     .low = operation->low,
                                     .high = operation->high,
                                     .biases = pc_new_vectors(to[3])};
    if (operation->input_count != 3 || layer->side > PC_MOST_FILTER_SIDE ||
        filter->shape[1] != filter->shape[2] || operation->stride_x != operation->stride_y ||
        (is_depthwise && (from[3] != to[3] || layer->stride > 2 ||
                          (layer->side != 3 && layer->side != PC_MOST_FILTER_SIDE))))
        return false;
    if (operation->pads_to_same_size) {
        layer->top = zeros_before(layer, from[1], to[1]);
        layer->left = zeros_before(layer, from[2], to[2]);
    }
    take_in_padding(model, layer);
    const struct pc_tflite_operation *before = pc_tflite_producer(model, layer->input);
    layer->input_width = (int)tensors[layer->input].shape[2];
    layer->input_bound = before ? pc_maxf(-before->low, before->high) : INFINITY;
    PC_COPY(layer->biases, tensors[operation->inputs[2]].values, layer->channels);
    (is_depthwise ? pack_taps : pack_panels)(filter->values, layer);
    return true;
}

void pc_convolution_free(struct pc_convolution *layer)
{
    PC_FREE(layer->biases, layer->taps, layer->scales, layer->panels);
}
