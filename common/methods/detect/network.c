/* Tensors are computed on demand, from the outputs back. A block of these networks widens its input
 * sixfold, filters that and narrows it again, and the wide tensors would not fit in the cache. So
 * one that only a convolution or a sum reads is a ring of the few rows in use (line buffering). Any
 * other is computed whole, which keeps one block's weights in the cache at a time. */
#include "methods/detect/network.h"

#include "base/memory.h"
#include "math/vector.h"
#include "methods/detect/xnnpack_run.h"

struct tensor {
    const struct pc_tflite_operation *operation; /* that makes it; NULL for the network's input */
    const struct pc_convolution *convolution;    /* if that is one */
    struct xnn_runtime *runtime;                 /* if XNNPACK runs it */
    int input_count;
    struct tensor *inputs[PC_TFLITE_MAX_INPUTS];

    int height, row_size;
    int held, done; /* rows that there is room for, and that this run has computed */
    float *values;
};

struct pc_inference {
    const struct pc_tflite *model;
    unsigned wanted;
    struct tensor *tensors; /* as in the model; those that are not needed hold no rows */
    struct pc_convolution_scratch scratch;
};

static bool is_convolution(const struct pc_tflite_operation *operation)
{
    return operation->kind == PC_TFLITE_CONV_2D || operation->kind == PC_TFLITE_DEPTHWISE_CONV_2D;
}

bool pc_pack_network(struct pc_network *network, struct pc_error *err)
{
    const struct pc_tflite *model = &network->model;
    bool works = true;
    network->convolutions = PC_NEW(struct pc_convolution, model->operation_count);
#pragma omp parallel for schedule(dynamic) reduction(& : works)
    for (int n = 0; n < model->operation_count; n++)
        if (is_convolution(&model->operations[n]))
            works &= pc_pack_convolution(model, &model->operations[n], &network->convolutions[n]);
    for (int n = 0; works && n < model->operation_count; n++)
        if (is_convolution(&model->operations[n])) {
            struct pc_tflite_tensor *filter = &model->tensors[model->operations[n].inputs[1]];
            free(filter->values);
            filter->values = NULL;
        }
    return works || pc_fail(err, "the network has a kind of convolution that is not known");
}

void pc_network_free(struct pc_network *network)
{
    for (int n = 0; network->convolutions && n < network->model.operation_count; n++)
        pc_convolution_free(&network->convolutions[n]);
    free(network->convolutions);
    pc_tflite_free(&network->model);
}

static bool goes_by_rows(const struct tensor *tensor)
{
    return tensor->convolution || (tensor->operation && tensor->operation->kind == PC_TFLITE_ADD);
}

/* Notes a reader that needs so many rows at once, or with 0 all. Two readers need all too. */
static struct tensor *add_reader(struct pc_inference *inference, int number, int rows)
{
    const struct pc_tflite_tensor *stored = &inference->model->tensors[number];
    struct tensor *tensor = &inference->tensors[number];
    tensor->height = stored->rank == PC_TFLITE_MAX_RANK ? (int)stored->shape[1] : 1;
    tensor->row_size = (int)stored->size / tensor->height;
    tensor->held = rows && !tensor->held ? pc_min(rows, tensor->height) : tensor->height;
    return tensor;
}

static void connect_inputs(struct pc_inference *inference, struct tensor *tensor)
{
    const struct pc_tflite_operation *operation = tensor->operation;
    if (tensor->convolution) {
        tensor->inputs[tensor->input_count++] =
            add_reader(inference, tensor->convolution->input, tensor->convolution->side);
        return;
    }
    for (int i = 0; i < operation->input_count; i++)
        if (!inference->model->tensors[operation->inputs[i]].values)
            tensor->inputs[tensor->input_count++] =
                add_reader(inference, operation->inputs[i], goes_by_rows(tensor) ? 1 : 0);
}

/* Goes back from the outputs. */
static void connect_tensors(struct pc_inference *inference, const struct pc_network *network)
{
    const struct pc_tflite *model = &network->model;
    add_reader(inference, model->input, 0);
    for (int i = 0; i < model->output_count; i++)
        if (inference->wanted >> i & 1)
            add_reader(inference, model->outputs[i], 0);
    for (int n = model->operation_count - 1; n >= 0; n--) {
        struct tensor *tensor = &inference->tensors[model->operations[n].output];
        if (!tensor->held)
            continue;
        tensor->operation = &model->operations[n];
        tensor->convolution = is_convolution(tensor->operation) ? &network->convolutions[n] : NULL;
        if (!goes_by_rows(tensor))
            tensor->held = tensor->height;
        connect_inputs(inference, tensor);
    }
}

static void allocate(struct pc_inference *inference)
{
    int most = 0;
    for (int t = 0; t < inference->model->tensor_count; t++) {
        struct tensor *tensor = &inference->tensors[t];
        const struct pc_convolution *layer = tensor->convolution;
        if (tensor->held)
            tensor->values = pc_new_vectors((size_t)tensor->held * (size_t)tensor->row_size);
        if (layer)
            most = pc_max(most, layer->taps ? layer->channels
                                            : (layer->width + PC_MAX_LANES) * pc_patch_size(layer));
    }
    inference->scratch = (struct pc_convolution_scratch){
        pc_new_vectors((size_t)most), pc_new_vectors((size_t)most), pc_new_vectors((size_t)most)};
}

/* The models reshape and concatenate only at their ends, and along the outermost axis. */
static bool only_copies(const struct pc_tflite_operation *operation)
{
    return operation->kind == PC_TFLITE_RESHAPE || operation->kind == PC_TFLITE_CONCATENATION;
}

static bool prepare(const struct pc_tflite *model, struct tensor *tensor)
{
    if (!tensor->operation || tensor->convolution)
        return true;
    int size = tensor->height * tensor->row_size, sum = 0;
    for (int i = 0; i < tensor->input_count; i++)
        sum += tensor->inputs[i]->height * tensor->inputs[i]->row_size;
    if (only_copies(tensor->operation))
        return sum == size;
    if (goes_by_rows(tensor))
        return sum == 2 * size;
    return tensor->input_count == 1 &&
           (tensor->runtime = pc_xnnpack_new(model, tensor->operation, tensor->inputs[0]->values,
                                             tensor->values));
}

struct pc_inference *pc_inference_new(const struct pc_network *network, unsigned wanted,
                                      struct pc_error *err)
{
    const struct pc_tflite *model = &network->model;
    struct pc_inference *inference = PC_NEW(struct pc_inference, 1);
    *inference = (struct pc_inference){
        .model = model, .wanted = wanted, .tensors = PC_NEW(struct tensor, model->tensor_count)};
    connect_tensors(inference, network);
    allocate(inference);
    for (int t = 0; t < model->tensor_count; t++)
        if (!prepare(model, &inference->tensors[t])) {
            pc_fail(err, "the network has an operation that cannot be run");
            pc_inference_free(inference);
            return NULL;
        }
    return inference;
}

void pc_inference_free(struct pc_inference *inference)
{
    if (!inference)
        return;
    for (int t = 0; t < inference->model->tensor_count; t++) {
        pc_xnnpack_free(inference->tensors[t].runtime);
        free(inference->tensors[t].values);
    }
    struct pc_convolution_scratch *scratch = &inference->scratch;
    PC_FREE(scratch->zeros, scratch->patches, scratch->rounded, inference->tensors, inference);
}

float *pc_inference_input(const struct pc_inference *inference)
{
    return inference->tensors[inference->model->input].values;
}

const float *pc_inference_output(const struct pc_inference *inference, int output)
{
    return inference->tensors[inference->model->outputs[output]].values;
}

static float *place_of_row(const struct tensor *tensor, int y)
{
    return tensor->values + (ptrdiff_t)(y % tensor->held) * tensor->row_size;
}

static const float *row_of(struct pc_inference *inference, struct tensor *tensor, int y);

static void compute_row(struct pc_inference *inference, struct tensor *tensor, int y)
{
    const struct pc_convolution *layer = tensor->convolution;
    const float *rows[PC_MOST_FILTER_SIDE];
    float *output = place_of_row(tensor, y);
    for (int i = 0; i < (layer ? layer->side : 2); i++)
        rows[i] = layer ? row_of(inference, tensor->inputs[0], y * layer->stride - layer->top + i)
                        : row_of(inference, tensor->inputs[i], y);
    float low = tensor->operation->low, high = tensor->operation->high;
    if (layer)
        PC_DISPATCH(pc_convolve_row)(layer, rows, &inference->scratch, output);
    else
        PC_DISPATCH(pc_add_rows)(rows[0], rows[1], tensor->row_size, low, high, output);
}

static void compute_whole(struct pc_inference *inference, struct tensor *tensor)
{
    float *output = tensor->values;
    for (int i = 0; i < tensor->input_count; i++) {
        const float *input = row_of(inference, tensor->inputs[i], 0);
        int size = tensor->inputs[i]->height * tensor->inputs[i]->row_size;
        if (tensor->runtime) {
            pc_xnnpack_run(tensor->runtime);
        } else {
            PC_COPY(output, input, size);
            output += size;
        }
    }
    tensor->done = tensor->height;
}

/* NULL for a row outside the tensor. */
static const float *row_of(struct pc_inference *inference, struct tensor *tensor, int y)
{
    if (y < 0 || y >= tensor->height)
        return NULL;
    while (tensor->done < (tensor->held == tensor->height ? tensor->height : y + 1))
        if (goes_by_rows(tensor))
            compute_row(inference, tensor, tensor->done++);
        else
            compute_whole(inference, tensor);
    return place_of_row(tensor, y);
}

void pc_infer(struct pc_inference *inference)
{
    const struct pc_tflite *model = inference->model;
    for (int t = 0; t < model->tensor_count; t++)
        inference->tensors[t].done = 0;
    for (int i = 0; i < model->output_count; i++)
        if (inference->wanted >> i & 1)
            row_of(inference, &inference->tensors[model->outputs[i]], 0);
}
