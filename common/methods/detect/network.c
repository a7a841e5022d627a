#include "methods/detect/network.h"

#include "base/memory.h"

struct pc_network {
    const struct pc_tflite *model;
    struct xnn_runtime *runtime;
    float *input, *outputs[PC_TFLITE_MAX_OUTPUTS];
};

float *pc_network_input(const struct pc_network *network)
{
    return network->input;
}

const float *pc_network_output(const struct pc_network *network, int output)
{
    return network->outputs[output];
}

#ifdef PC_HAS_XNNPACK
#include <xnnpack.h>

/* Later versions prefer a general call for each unary and binary operation, which ours lacks. */
#pragma GCC diagnostic ignored "-Wdeprecated-declarations"

/* A tensor's number in the model is also its number in XNNPACK's graph. */
struct graph {
    const struct pc_tflite *model;
    xnn_subgraph_t subgraph;
    float **places; /* for each tensor: where it is kept, if outside XNNPACK */
    bool *is_needed;
};

static bool only_moves_data(const struct pc_tflite_operation *operation)
{
    return operation->kind == PC_TFLITE_RESHAPE || operation->kind == PC_TFLITE_CONCATENATION;
}

/* Goes back from the outputs. The models reshape and concatenate only at their ends, and along the
 * outermost axis, so those take no work: their inputs are written straight into their outputs. */
static bool find_needed(struct graph *graph)
{
    const struct pc_tflite *model = graph->model;
    for (int n = model->operation_count - 1; n >= 0; n--) {
        const struct pc_tflite_operation *operation = &model->operations[n];
        if (!graph->is_needed[operation->output])
            continue;
        float *place = graph->places[operation->output];
        size_t size = 0;
        for (int i = 0; i < operation->input_count; i++) {
            const struct pc_tflite_tensor *input = &model->tensors[operation->inputs[i]];
            graph->is_needed[operation->inputs[i]] = true;
            if (place && only_moves_data(operation) && !input->values) {
                graph->places[operation->inputs[i]] = place + size;
                size += input->size;
            }
        }
        if (only_moves_data(operation)) {
            if (size != model->tensors[operation->output].size)
                return false;
            graph->is_needed[operation->output] = false;
        }
    }
    return true;
}

static enum xnn_status define_padding(const struct graph *graph,
                                      const struct pc_tflite_operation *pad)
{
    const struct pc_tflite_tensor *amounts = &graph->model->tensors[pad->inputs[1]];
    size_t before[XNN_MAX_TENSOR_DIMS] = {0}, after[XNN_MAX_TENSOR_DIMS] = {0};
    if (!amounts->values || amounts->size != 2 * (size_t)PC_TFLITE_MAX_RANK)
        return xnn_status_unsupported_parameter;
    for (int axis = 0; axis < PC_TFLITE_MAX_RANK; axis++) {
        before[axis] = (size_t)amounts->values[2 * axis];
        after[axis] = (size_t)amounts->values[2 * axis + 1];
    }
    return xnn_define_static_constant_pad(graph->subgraph, before, after, 0,
                                          (uint32_t)pad->inputs[0], (uint32_t)pad->output, 0);
}

/* Pictures are batch x height x width x channels, and filters have their outputs first or, if
 * depthwise, last. */
static enum xnn_status define_operation(const struct graph *graph,
                                        const struct pc_tflite_operation *op)
{
    const struct pc_tflite_tensor *tensors = graph->model->tensors;
    const size_t *filter = tensors[op->inputs[1]].shape, *result = tensors[op->output].shape;
    uint32_t in = (uint32_t)op->inputs[0], second = (uint32_t)op->inputs[1];
    uint32_t bias = (uint32_t)op->inputs[2], out = (uint32_t)op->output;
    uint32_t padding = op->pads_to_same_size ? XNN_FLAG_TENSORFLOW_SAME_PADDING : 0;
    switch (op->kind) {
    case PC_TFLITE_ADD:
        return xnn_define_add2(graph->subgraph, op->low, op->high, in, second, out, 0);
    case PC_TFLITE_CONV_2D:
        return xnn_define_convolution_2d(graph->subgraph, 0, 0, 0, 0, (uint32_t)filter[1],
                                         (uint32_t)filter[2], op->stride_y, op->stride_x, 1, 1, 1,
                                         filter[3], filter[0], op->low, op->high, in, second, bias,
                                         out, padding);
    case PC_TFLITE_DEPTHWISE_CONV_2D:
        return xnn_define_depthwise_convolution_2d(
            graph->subgraph, 0, 0, 0, 0, (uint32_t)filter[1], (uint32_t)filter[2], op->stride_y,
            op->stride_x, 1, 1, 1, filter[3], op->low, op->high, in, second, bias, out, padding);
    case PC_TFLITE_DEPTH_TO_SPACE:
        return xnn_define_depth_to_space(graph->subgraph, in, out, op->window_x, 0);
    case PC_TFLITE_LOGISTIC:
        return xnn_define_sigmoid(graph->subgraph, in, out, 0);
    case PC_TFLITE_MAX_POOL_2D:
        return xnn_define_max_pooling_2d(graph->subgraph, 0, 0, 0, 0, op->window_y, op->window_x,
                                         op->stride_y, op->stride_x, 1, 1, op->low, op->high, in,
                                         out, padding);
    case PC_TFLITE_RESIZE_BILINEAR:
        return xnn_define_static_resize_bilinear_2d(graph->subgraph, result[1], result[2], in, out,
                                                    op->aligns_corners ? XNN_FLAG_ALIGN_CORNERS
                                                    : op->has_half_pixel_centres
                                                        ? 0
                                                        : XNN_FLAG_TENSORFLOW_LEGACY_MODE);
    case PC_TFLITE_PAD:
        return define_padding(graph, op);
    default:
        return xnn_status_unsupported_parameter;
    }
}

static bool build(struct graph *graph, struct pc_network *network)
{
    const struct pc_tflite *model = graph->model;
    struct xnn_external_value *externals = PC_NEW(struct xnn_external_value, model->tensor_count);
    size_t external_count = 0;
    bool works = xnn_initialize(NULL) == xnn_status_success && find_needed(graph) &&
                 xnn_create_subgraph((uint32_t)model->tensor_count, 0, &graph->subgraph) ==
                     xnn_status_success;
    for (int t = 0; works && t < model->tensor_count; t++) {
        const struct pc_tflite_tensor *tensor = &model->tensors[t];
        uint32_t id = (uint32_t)t, flags = t == model->input  ? XNN_VALUE_FLAG_EXTERNAL_INPUT
                                           : graph->places[t] ? XNN_VALUE_FLAG_EXTERNAL_OUTPUT
                                                              : 0;
        if (!graph->is_needed[t])
            continue;
        if (flags)
            externals[external_count++] = (struct xnn_external_value){id, graph->places[t]};
        works = xnn_define_tensor_value(graph->subgraph, xnn_datatype_fp32, (size_t)tensor->rank,
                                        tensor->shape, tensor->values, id, flags,
                                        &id) == xnn_status_success;
    }
    for (int n = 0; works && n < model->operation_count; n++)
        if (graph->is_needed[model->operations[n].output])
            works = define_operation(graph, &model->operations[n]) == xnn_status_success;
    works =
        works &&
        xnn_create_runtime_v2(graph->subgraph, NULL, 0, &network->runtime) == xnn_status_success &&
        xnn_setup_runtime(network->runtime, external_count, externals) == xnn_status_success;
    if (graph->subgraph)
        xnn_delete_subgraph(graph->subgraph);
    free(externals);
    return works;
}

bool pc_can_run_networks(void)
{
    return true;
}

struct pc_network *pc_network_new(const struct pc_tflite *model, unsigned wanted,
                                  struct pc_error *err)
{
    struct pc_network *network = PC_NEW(struct pc_network, 1);
    struct graph graph = {.model = model,
                          .places = PC_NEW(float *, model->tensor_count),
                          .is_needed = PC_NEW(bool, model->tensor_count)};
    network->model = model;
    graph.places[model->input] = network->input =
        PC_NEW(float, model->tensors[model->input].size + XNN_EXTRA_BYTES);
    for (int i = 0; i < model->output_count; i++) {
        int tensor = model->outputs[i];
        graph.is_needed[tensor] = wanted >> i & 1;
        if (graph.is_needed[tensor])
            graph.places[tensor] = network->outputs[i] =
                PC_NEW(float, model->tensors[tensor].size + XNN_EXTRA_BYTES);
    }
    if (!build(&graph, network)) {
        pc_fail(err, "XNNPACK cannot run the network");
        pc_network_free(network);
        network = NULL;
    }
    PC_FREE(graph.places, graph.is_needed);
    return network;
}

void pc_network_free(struct pc_network *network)
{
    if (!network)
        return;
    if (network->runtime)
        xnn_delete_runtime(network->runtime);
    for (int i = 0; i < PC_TFLITE_MAX_OUTPUTS; i++)
        free(network->outputs[i]);
    PC_FREE(network->input, network);
}

void pc_network_run(struct pc_network *network)
{
    xnn_invoke_runtime(network->runtime);
}
#else
bool pc_can_run_networks(void)
{
    return false;
}

struct pc_network *pc_network_new(const struct pc_tflite *model, unsigned wanted,
                                  struct pc_error *err)
{
    (void)model, (void)wanted;
    pc_fail(err, "perfcap was built without XNNPACK");
    return NULL;
}

void pc_network_free(struct pc_network *network)
{
    free(network);
}

void pc_network_run(struct pc_network *network)
{
    (void)network;
}
#endif
