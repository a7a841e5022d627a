/* A network is a list of steps: each a pointwise convolution, or the run of operations between two,
 * which XNNPACK takes. A tensor that passes between steps has a buffer, which later ones use again.
 */
#include "methods/detect/network.h"

#include "base/memory.h"
#include "methods/detect/pointwise.h"
#include "methods/detect/xnnpack_run.h"

enum { SPARE_FLOATS = 32 }; /* XNNPACK may read a little past a tensor's end */

struct step {
    int first, count; /* of the operations that are needed */
    struct xnn_runtime *runtime;
    struct pc_pointwise pointwise;
    const float *input;
    float *output;
};

struct pc_network {
    int step_count, buffer_count;
    struct step *steps;
    struct buffer {
        float *values;
        size_t size;
        int last_step; /* that reads what it holds now */
    } * buffers;
    float *input, *outputs[PC_TFLITE_MAX_OUTPUTS];
};

/* While the network is being laid out. */
struct layout {
    const struct pc_tflite *model;
    int count;
    struct pc_tflite_operation *operations; /* those that are needed */
    float **places;                         /* for each tensor */
    int *last_steps;                        /* for each tensor: the last step that reads it */
};

/* The smallest free one that is large enough, or else a new one. */
static float *take_buffer(struct pc_network *network, size_t size, int step, int last_step)
{
    struct buffer *best = NULL;
    for (struct buffer *own = network->buffers; own < network->buffers + network->buffer_count;
         own++)
        if (own->last_step < step && own->size >= size && (!best || own->size < best->size))
            best = own;
    if (!best) {
        best = &network->buffers[network->buffer_count++];
        *best = (struct buffer){PC_NEW(float, size + SPARE_FLOATS), size, 0};
    }
    best->last_step = last_step;
    return best->values;
}

/* Goes back from the outputs, which have their places. The models reshape and concatenate only at
 * their ends, and along the outermost axis, so those take no work: their inputs are written
 * straight into their outputs. */
static bool find_needed(struct layout *layout)
{
    const struct pc_tflite *model = layout->model;
    bool *is_needed = PC_NEW(bool, model->tensor_count), fits = true;
    struct pc_tflite_operation *end = layout->operations + model->operation_count, *first = end;
    for (int n = model->operation_count - 1; n >= 0; n--) {
        const struct pc_tflite_operation *operation = &model->operations[n];
        float *place = layout->places[operation->output];
        bool only_moves =
            operation->kind == PC_TFLITE_RESHAPE || operation->kind == PC_TFLITE_CONCATENATION;
        size_t size = 0;
        if (!place && !is_needed[operation->output])
            continue;
        for (int i = 0; i < operation->input_count; i++) {
            const struct pc_tflite_tensor *input = &model->tensors[operation->inputs[i]];
            is_needed[operation->inputs[i]] = true;
            if (place && only_moves && !input->values) {
                layout->places[operation->inputs[i]] = place + size;
                size += input->size;
            }
        }
        if (only_moves)
            fits &= size == model->tensors[operation->output].size;
        else
            *--first = *operation;
    }
    layout->count = (int)(end - first);
    memmove(layout->operations, first, (size_t)layout->count * sizeof *first);
    free(is_needed);
    return fits;
}

static void cut_into_steps(struct pc_network *network, const struct layout *layout)
{
    for (int n = 0; n < layout->count; n++) {
        const struct pc_tflite_operation *operation = &layout->operations[n];
        if (!n || pc_is_pointwise(layout->model, operation) ||
            pc_is_pointwise(layout->model, operation - 1))
            network->steps[network->step_count++].first = n;
        network->steps[network->step_count - 1].count++;
        for (int i = 0; i < operation->input_count; i++)
            layout->last_steps[operation->inputs[i]] = network->step_count - 1;
    }
}

static bool prepare_step(struct pc_network *network, const struct layout *layout, int s)
{
    struct step *step = &network->steps[s];
    const struct pc_tflite_operation *first = &layout->operations[step->first];
    for (const struct pc_tflite_operation *own = first; own < first + step->count; own++)
        if (!layout->places[own->output] && layout->last_steps[own->output] > s)
            layout->places[own->output] =
                take_buffer(network, layout->model->tensors[own->output].size, s,
                            layout->last_steps[own->output]);
    if (!pc_is_pointwise(layout->model, first))
        return (step->runtime =
                    pc_xnnpack_new(layout->model, first, step->count, layout->places)) != NULL;
    step->pointwise = pc_pack_pointwise(layout->model, first);
    step->input = layout->places[first->inputs[0]];
    step->output = layout->places[first->output];
    return step->input && step->output;
}

struct pc_network *pc_network_new(const struct pc_tflite *model, unsigned wanted,
                                  struct pc_error *err)
{
    const int never_free = model->operation_count;
    struct pc_network *network = PC_NEW(struct pc_network, 1);
    network->steps = PC_NEW(struct step, model->operation_count);
    network->buffers = PC_NEW(struct buffer, model->tensor_count + PC_TFLITE_MAX_OUTPUTS);
    struct layout layout = {.model = model,
                            .operations =
                                PC_NEW(struct pc_tflite_operation, model->operation_count),
                            .places = PC_NEW(float *, model->tensor_count),
                            .last_steps = PC_NEW(int, model->tensor_count)};
    layout.places[model->input] = network->input =
        take_buffer(network, model->tensors[model->input].size, 0, never_free);
    for (int i = 0; i < model->output_count; i++)
        if (wanted >> i & 1)
            layout.places[model->outputs[i]] = network->outputs[i] =
                take_buffer(network, model->tensors[model->outputs[i]].size, 0, never_free);
    bool works = find_needed(&layout);
    cut_into_steps(network, &layout);
    for (int s = 0; works && s < network->step_count; s++)
        works = prepare_step(network, &layout, s);
    PC_FREE(layout.operations, layout.places, layout.last_steps);
    if (works)
        return network;
    pc_fail(err, "XNNPACK cannot run the network");
    pc_network_free(network);
    return NULL;
}

void pc_network_free(struct pc_network *network)
{
    if (!network)
        return;
    for (struct step *step = network->steps; step < network->steps + network->step_count; step++) {
        pc_xnnpack_free(step->runtime);
        free(step->pointwise.panels);
    }
    for (int i = 0; i < network->buffer_count; i++)
        free(network->buffers[i].values);
    PC_FREE(network->steps, network->buffers, network);
}

float *pc_network_input(const struct pc_network *network)
{
    return network->input;
}

const float *pc_network_output(const struct pc_network *network, int output)
{
    return network->outputs[output];
}

void pc_network_run(struct pc_network *network)
{
    for (const struct step *step = network->steps; step < network->steps + network->step_count;
         step++)
        if (step->runtime)
            pc_xnnpack_run(step->runtime);
        else
            PC_DISPATCH(pc_pointwise_kernel)(&step->pointwise, step->input, step->output);
}
