#include "methods/detect/xnnpack_run.h"

#include "base/memory.h"
#include "methods/detect/network.h"

#ifdef PC_HAS_XNNPACK
#include <xnnpack.h>

/* Later versions prefer one general call for unary and binary operations, which earlier ones lack.
 */
#pragma GCC diagnostic ignored "-Wdeprecated-declarations"

/* A tensor's number in the model is also its number in XNNPACK's graph. */
static enum xnn_status define_padding(const struct pc_tflite *model, xnn_subgraph_t subgraph,
                                      const struct pc_tflite_operation *pad)
{
    const struct pc_tflite_tensor *amounts = &model->tensors[pad->inputs[1]];
    size_t before[XNN_MAX_TENSOR_DIMS] = {0}, after[XNN_MAX_TENSOR_DIMS] = {0};
    if (!amounts->values || amounts->size != 2 * (size_t)PC_TFLITE_MAX_RANK)
        return xnn_status_unsupported_parameter;
    for (int axis = 0; axis < PC_TFLITE_MAX_RANK; axis++) {
        before[axis] = (size_t)amounts->values[2 * axis];
        after[axis] = (size_t)amounts->values[2 * axis + 1];
    }
    return xnn_define_static_constant_pad(subgraph, before, after, 0, (uint32_t)pad->inputs[0],
                                          (uint32_t)pad->output, 0);
}

/* Pictures are batch x height x width x channels, and filters have their outputs first or, if
 * depthwise, last. */
static enum xnn_status define_operation(const struct pc_tflite *model, xnn_subgraph_t subgraph,
                                        const struct pc_tflite_operation *op)
{
    const struct pc_tflite_tensor *tensors = model->tensors;
    const size_t *filter = tensors[op->inputs[1]].shape, *result = tensors[op->output].shape;
    uint32_t in = (uint32_t)op->inputs[0], second = (uint32_t)op->inputs[1];
    uint32_t bias = (uint32_t)op->inputs[2], out = (uint32_t)op->output;
    uint32_t padding = op->pads_to_same_size ? XNN_FLAG_TENSORFLOW_SAME_PADDING : 0;
    switch (op->kind) {
    case PC_TFLITE_ADD:
        return xnn_define_add2(subgraph, op->low, op->high, in, second, out, 0);
    case PC_TFLITE_CONV_2D:
        return xnn_define_convolution_2d(subgraph, 0, 0, 0, 0, (uint32_t)filter[1],
                                         (uint32_t)filter[2], op->stride_y, op->stride_x, 1, 1, 1,
                                         filter[3], filter[0], op->low, op->high, in, second, bias,
                                         out, padding);
    case PC_TFLITE_DEPTHWISE_CONV_2D:
        return xnn_define_depthwise_convolution_2d(
            subgraph, 0, 0, 0, 0, (uint32_t)filter[1], (uint32_t)filter[2], op->stride_y,
            op->stride_x, 1, 1, 1, filter[3], op->low, op->high, in, second, bias, out, padding);
    case PC_TFLITE_DEPTH_TO_SPACE:
        return xnn_define_depth_to_space(subgraph, in, out, op->window_x, 0);
    case PC_TFLITE_LOGISTIC:
        return xnn_define_sigmoid(subgraph, in, out, 0);
    case PC_TFLITE_MAX_POOL_2D:
        return xnn_define_max_pooling_2d(subgraph, 0, 0, 0, 0, op->window_y, op->window_x,
                                         op->stride_y, op->stride_x, 1, 1, op->low, op->high, in,
                                         out, padding);
    case PC_TFLITE_RESIZE_BILINEAR:
        return xnn_define_static_resize_bilinear_2d(subgraph, result[1], result[2], in, out,
                                                    op->aligns_corners ? XNN_FLAG_ALIGN_CORNERS
                                                    : op->has_half_pixel_centres
                                                        ? 0
                                                        : XNN_FLAG_TENSORFLOW_LEGACY_MODE);
    case PC_TFLITE_PAD:
        return define_padding(model, subgraph, op);
    default:
        return xnn_status_unsupported_parameter;
    }
}

struct xnn_runtime *pc_xnnpack_new(const struct pc_tflite *model,
                                   const struct pc_tflite_operation *operations, int count,
                                   float *const *places)
{
    uint32_t *roles = PC_NEW(uint32_t, model->tensor_count);
    for (const struct pc_tflite_operation *op = operations + count - 1; op >= operations; op--) {
        for (int i = 0; i < op->input_count; i++)
            roles[op->inputs[i]] = XNN_VALUE_FLAG_EXTERNAL_INPUT;
        roles[op->output] = XNN_VALUE_FLAG_EXTERNAL_OUTPUT;
    }
    struct xnn_external_value *externals = PC_NEW(struct xnn_external_value, model->tensor_count);
    size_t external_count = 0;
    xnn_subgraph_t subgraph = NULL;
    xnn_runtime_t runtime = NULL;
    bool fails =
        xnn_initialize(NULL) || xnn_create_subgraph((uint32_t)model->tensor_count, 0, &subgraph);
    for (uint32_t t = 0, id; !fails && t < (uint32_t)model->tensor_count; t++) {
        const struct pc_tflite_tensor *tensor = &model->tensors[t];
        if (!roles[t])
            continue;
        if (places[t])
            externals[external_count++] = (struct xnn_external_value){t, places[t]};
        fails = xnn_define_tensor_value(subgraph, xnn_datatype_fp32, (size_t)tensor->rank,
                                        tensor->shape, tensor->values, t, places[t] ? roles[t] : 0,
                                        &id);
    }
    for (int n = 0; !fails && n < count; n++)
        fails = define_operation(model, subgraph, &operations[n]);
    if (fails || xnn_create_runtime_v2(subgraph, NULL, 0, &runtime) ||
        xnn_setup_runtime(runtime, external_count, externals)) {
        pc_xnnpack_free(runtime);
        runtime = NULL;
    }
    if (subgraph)
        xnn_delete_subgraph(subgraph);
    PC_FREE(roles, externals);
    return runtime;
}

void pc_xnnpack_run(struct xnn_runtime *runtime)
{
    xnn_invoke_runtime(runtime);
}

void pc_xnnpack_free(struct xnn_runtime *runtime)
{
    if (runtime)
        xnn_delete_runtime(runtime);
}

bool pc_can_run_networks(void)
{
    return true;
}
#else
struct xnn_runtime *pc_xnnpack_new(const struct pc_tflite *model,
                                   const struct pc_tflite_operation *operations, int count,
                                   float *const *places)
{
    (void)model, (void)operations, (void)count, (void)places;
    return NULL;
}

void pc_xnnpack_run(struct xnn_runtime *runtime)
{
    (void)runtime;
}

void pc_xnnpack_free(struct xnn_runtime *runtime)
{
    (void)runtime;
}

bool pc_can_run_networks(void)
{
    return false;
}
#endif
