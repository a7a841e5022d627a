#include "methods/detect/xnnpack_run.h"

#include "methods/detect/network.h"

#ifdef PC_HAS_XNNPACK
#include <xnnpack.h>

/* Later versions prefer one general call for unary and binary operations, which earlier ones lack.
 */
#pragma GCC diagnostic ignored "-Wdeprecated-declarations"

enum { INPUT, OUTPUT, TENSOR_COUNT }; /* in XNNPACK's graph */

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
    return xnn_define_static_constant_pad(subgraph, before, after, 0, INPUT, OUTPUT, 0);
}

static enum xnn_status define_operation(const struct pc_tflite *model, xnn_subgraph_t subgraph,
                                        const struct pc_tflite_operation *op)
{
    const size_t *result = model->tensors[op->output].shape;
    uint32_t padding = op->pads_to_same_size ? XNN_FLAG_TENSORFLOW_SAME_PADDING : 0;
    switch (op->kind) {
    case PC_TFLITE_DEPTH_TO_SPACE:
        return xnn_define_depth_to_space(subgraph, INPUT, OUTPUT, op->window_x, 0);
    case PC_TFLITE_LOGISTIC:
        return xnn_define_sigmoid(subgraph, INPUT, OUTPUT, 0);
    case PC_TFLITE_MAX_POOL_2D:
        return xnn_define_max_pooling_2d(subgraph, 0, 0, 0, 0, op->window_y, op->window_x,
                                         op->stride_y, op->stride_x, 1, 1, op->low, op->high, INPUT,
                                         OUTPUT, padding);
    case PC_TFLITE_RESIZE_BILINEAR:
        return xnn_define_static_resize_bilinear_2d(subgraph, result[1], result[2], INPUT, OUTPUT,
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
                                   const struct pc_tflite_operation *operation, float *input,
                                   float *output)
{
    const struct xnn_external_value places[] = {{INPUT, input}, {OUTPUT, output}};
    xnn_subgraph_t subgraph = NULL;
    xnn_runtime_t runtime = NULL;
    bool fails = xnn_initialize(NULL) || xnn_create_subgraph(TENSOR_COUNT, 0, &subgraph);
    for (uint32_t t = INPUT, id; !fails && t < TENSOR_COUNT; t++) {
        const struct pc_tflite_tensor *tensor =
            &model->tensors[t == INPUT ? operation->inputs[0] : operation->output];
        fails = xnn_define_tensor_value(
            subgraph, xnn_datatype_fp32, (size_t)tensor->rank, tensor->shape, NULL, t,
            t == INPUT ? XNN_VALUE_FLAG_EXTERNAL_INPUT : XNN_VALUE_FLAG_EXTERNAL_OUTPUT, &id);
    }
    if (fails || define_operation(model, subgraph, operation) ||
        xnn_create_runtime_v2(subgraph, NULL, 0, &runtime) ||
        xnn_setup_runtime(runtime, TENSOR_COUNT, places)) {
        pc_xnnpack_free(runtime);
        runtime = NULL;
    }
    if (subgraph)
        xnn_delete_subgraph(subgraph);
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
                                   const struct pc_tflite_operation *operation, float *input,
                                   float *output)
{
    (void)model, (void)operation, (void)input, (void)output;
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
