#include "methods/detect/pointwise.h"

#include "base/memory.h"
#include "math/vector.h"

bool pc_is_pointwise(const struct pc_tflite *model, const struct pc_tflite_operation *operation)
{
    if (operation->kind != PC_TFLITE_CONV_2D || operation->input_count != 3)
        return false;
    const struct pc_tflite_tensor *filter = &model->tensors[operation->inputs[1]];
    return filter->shape[1] * filter->shape[2] * operation->stride_x * operation->stride_y == 1;
}

struct pc_pointwise pc_pack_pointwise(const struct pc_tflite *model,
                                      const struct pc_tflite_operation *operation)
{
    const struct pc_tflite_tensor *filter = &model->tensors[operation->inputs[1]];
    const float *biases = model->tensors[operation->inputs[2]].values;
    int outputs = (int)filter->shape[0], inputs = (int)filter->shape[3];
    float *panels = PC_NEW(float, pc_padded(outputs) * (inputs + 1));
    for (int o = 0; o < outputs; o++) {
        float *column = panels + (o - o % PC_MAX_LANES) * (inputs + 1) + o % PC_MAX_LANES;
        column[0] = biases[o];
        for (int i = 0; i < inputs; i++)
            column[(i + 1) * PC_MAX_LANES] = filter->values[o * inputs + i];
    }
    return (struct pc_pointwise){(int)model->tensors[operation->output].size / pc_max(outputs, 1),
                                 inputs,
                                 outputs,
                                 operation->low,
                                 operation->high,
                                 panels};
}
