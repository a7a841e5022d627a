/* The file is a FlatBuffer. A table starts with the distance back to its vtable, which lists where
 * in the table each field lies, or 0 for an absent one. A field that refers to a table or a vector
 * holds the distance on to it, and a vector starts with its length. Fields are numbered here as in
 * the schema. Place 0 stands for whatever is absent or out of bounds. */
#include "methods/detect/tflite.h"

#include <math.h>

#include "base/memory.h"

enum { MODEL_OPERATOR_CODES = 1, MODEL_SUBGRAPHS = 2, MODEL_BUFFERS = 4 };
enum { GRAPH_TENSORS, GRAPH_INPUTS, GRAPH_OUTPUTS, GRAPH_OPERATORS };
enum { TENSOR_SHAPE, TENSOR_TYPE, TENSOR_BUFFER, TENSOR_SPARSITY = 6 };
enum { OPERATOR_CODE, OPERATOR_INPUTS, OPERATOR_OUTPUTS, OPERATOR_OPTIONS = 4 };
enum { FLOAT32, FLOAT16, INT32 };
enum { MOST_ELEMENTS = 1 << 24 };

struct file {
    const uint8_t *bytes;
    size_t size;
    bool is_damaged;
};

struct vector {
    size_t start, count;
};

/* Little-endian and unsigned. */
static uint32_t number_at(struct file *file, size_t place, size_t width)
{
    uint32_t value = 0;
    if (place > file->size || width > file->size - place)
        file->is_damaged = true;
    else
        for (size_t i = 0; i < width; i++)
            value |= (uint32_t)file->bytes[place + i] << (8 * i);
    return value;
}

static size_t field(struct file *file, size_t table, size_t number)
{
    if (!table)
        return 0;
    size_t vtable = table - (size_t)(ptrdiff_t)(int32_t)number_at(file, table, 4),
           entry = 4 + 2 * number;
    size_t offset = entry < number_at(file, vtable, 2) ? number_at(file, vtable + entry, 2) : 0;
    return offset ? table + offset : 0;
}

static uint32_t scalar(struct file *file, size_t table, size_t number, size_t width)
{
    size_t place = field(file, table, number);
    return place ? number_at(file, place, width) : 0;
}

static size_t follow(struct file *file, size_t place)
{
    return place ? place + number_at(file, place, 4) : 0;
}

static struct vector vector_in(struct file *file, size_t table, size_t number)
{
    size_t place = follow(file, field(file, table, number));
    size_t count = place ? number_at(file, place, 4) : 0;
    file->is_damaged |= count > file->size;
    return (struct vector){place + 4, file->is_damaged ? 0 : count};
}

static uint32_t element(struct file *file, struct vector vector, size_t index, size_t width)
{
    file->is_damaged |= index >= vector.count;
    return number_at(file, vector.start + index * width, width);
}

static size_t table_in(struct file *file, struct vector vector, size_t index)
{
    file->is_damaged |= index >= vector.count;
    return file->is_damaged ? 0 : follow(file, vector.start + 4 * index);
}

/* `index` must be within the data, and the data within the file. */
static inline float value_at(const uint8_t *data, uint32_t type, size_t index)
{
    uint32_t bits = 0;
    for (size_t i = 0, width = type == FLOAT16 ? 2 : 4; i < width; i++)
        bits |= (uint32_t)data[index * width + i] << (8 * i);
    if (type == INT32)
        return (float)(int32_t)bits;
    /* A half float's bits, moved into a float's, are 2^112 too small; subnormal ones too. */
    uint32_t wide = type == FLOAT16 ? (bits & 0x8000) << 16 | (bits & 0x7fff) << 13 : bits;
    float value;
    memcpy(&value, &wide, sizeof value);
    return type == FLOAT16 ? value * 0x1p112F : value;
}

struct indices {
    struct vector vector;
    size_t width;
};

/* A vector of indices is a union of 32, 16 and 8 bits: its type, then a table that holds it. */
static struct indices indices_in(struct file *file, size_t dimension, size_t type_field)
{
    uint32_t type = scalar(file, dimension, type_field, 1);
    return (struct indices){
        vector_in(file, follow(file, field(file, dimension, type_field + 1)), 0), type == 1   ? 4
                                                                                  : type == 2 ? 2
                                                                                              : 1};
}

static size_t index_at(struct file *file, struct indices indices, size_t place)
{
    return element(file, indices.vector, place, indices.width);
}

/* Only compressed sparse rows (CSR) along the last dimension, without blocks. */
static void read_sparse(struct file *file, size_t sparsity, struct vector data, uint32_t type,
                        struct pc_tflite_tensor *tensor)
{
    enum { DIMENSIONS = 2, SEGMENTS = 2, INDICES = 4 };
    struct vector dimensions = vector_in(file, sparsity, DIMENSIONS);
    file->is_damaged |= !tensor->rank || dimensions.count != (size_t)tensor->rank;
    size_t last = table_in(file, dimensions, dimensions.count - 1);
    size_t width = file->is_damaged ? 1 : tensor->shape[tensor->rank - 1];
    struct indices segments = indices_in(file, last, SEGMENTS),
                   columns = indices_in(file, last, INDICES);
    for (size_t row = 0; row < tensor->size / width && !file->is_damaged; row++)
        for (size_t i = index_at(file, segments, row), end = index_at(file, segments, row + 1);
             i < end && !file->is_damaged; i++) {
            size_t column = index_at(file, columns, i);
            file->is_damaged |= column >= width || i >= data.count;
            if (!file->is_damaged)
                tensor->values[row * width + column] = value_at(file->bytes + data.start, type, i);
        }
}

static void read_tensor(struct file *file, size_t table, struct vector buffers,
                        struct pc_tflite_tensor *tensor)
{
    struct vector shape = vector_in(file, table, TENSOR_SHAPE);
    file->is_damaged |= shape.count > PC_TFLITE_MAX_RANK;
    tensor->size = 1;
    for (; (size_t)tensor->rank < shape.count && !file->is_damaged; tensor->rank++) {
        tensor->size *= tensor->shape[tensor->rank] = element(file, shape, (size_t)tensor->rank, 4);
        file->is_damaged |= !tensor->size || tensor->size > MOST_ELEMENTS;
    }
    uint32_t type = scalar(file, table, TENSOR_TYPE, 1);
    struct vector data =
        vector_in(file, table_in(file, buffers, scalar(file, table, TENSOR_BUFFER, 4)), 0);
    file->is_damaged |= type > INT32 || (data.count && data.start + data.count > file->size);
    if (!data.count || file->is_damaged)
        return;
    tensor->values = PC_NEW(float, tensor->size);
    data.count /= type == FLOAT16 ? 2 : 4; /* from bytes to values */
    size_t sparsity = follow(file, field(file, table, TENSOR_SPARSITY));
    if (sparsity)
        read_sparse(file, sparsity, data, type, tensor);
    else if (data.count < tensor->size)
        file->is_damaged = true;
    else
        for (size_t i = 0; i < tensor->size; i++)
            tensor->values[i] = value_at(file->bytes + data.start, type, i);
}

static int tensor_number(struct file *file, const struct pc_tflite *model, struct vector list,
                         size_t index)
{
    uint32_t number = element(file, list, index, 4);
    file->is_damaged |= number >= (uint32_t)model->tensor_count;
    return file->is_damaged ? 0 : (int)number;
}

static void read_options(struct file *file, size_t options, struct pc_tflite_operation *operation)
{
    enum { NONE, RELU, RELU6 = 3 };
    enum pc_tflite_operator kind = operation->kind;
    uint32_t activation = kind == PC_TFLITE_ADD                 ? scalar(file, options, 0, 1)
                          : kind == PC_TFLITE_CONV_2D           ? scalar(file, options, 3, 1)
                          : kind == PC_TFLITE_DEPTHWISE_CONV_2D ? scalar(file, options, 4, 1)
                          : kind == PC_TFLITE_MAX_POOL_2D       ? scalar(file, options, 5, 1)
                                                                : NONE;
    file->is_damaged |= activation != NONE && activation != RELU && activation != RELU6;
    operation->low = activation == NONE ? -INFINITY : 0;
    operation->high = activation == RELU6 ? 6 : INFINITY;
    if (kind == PC_TFLITE_CONV_2D || kind == PC_TFLITE_DEPTHWISE_CONV_2D ||
        kind == PC_TFLITE_MAX_POOL_2D) {
        operation->pads_to_same_size = scalar(file, options, 0, 1) == 0;
        operation->stride_x = scalar(file, options, 1, 4);
        operation->stride_y = scalar(file, options, 2, 4);
    }
    if (kind == PC_TFLITE_MAX_POOL_2D) {
        operation->window_x = scalar(file, options, 3, 4);
        operation->window_y = scalar(file, options, 4, 4);
    } else if (kind == PC_TFLITE_DEPTH_TO_SPACE) {
        operation->window_x = operation->window_y = scalar(file, options, 0, 4);
    } else if (kind == PC_TFLITE_RESIZE_BILINEAR) {
        operation->aligns_corners = scalar(file, options, 2, 1);
        operation->has_half_pixel_centres = scalar(file, options, 3, 1);
    }
}

static void read_operation(struct file *file, size_t table, struct vector codes,
                           struct pc_tflite *model)
{
    /* Old codes are in a byte, and newer ones in a word as well. */
    size_t code = table_in(file, codes, scalar(file, table, OPERATOR_CODE, 4));
    uint32_t byte = scalar(file, code, 0, 1), word = scalar(file, code, 3, 4);
    struct vector inputs = vector_in(file, table, OPERATOR_INPUTS);
    struct pc_tflite_operation operation = {
        .kind = (enum pc_tflite_operator)(word > byte ? word : byte),
        .output = tensor_number(file, model, vector_in(file, table, OPERATOR_OUTPUTS), 0),
    };
    file->is_damaged |= !inputs.count || inputs.count > PC_TFLITE_MAX_INPUTS;
    for (size_t i = 0; i < inputs.count && !file->is_damaged; i++)
        operation.inputs[operation.input_count++] = tensor_number(file, model, inputs, i);
    read_options(file, follow(file, field(file, table, OPERATOR_OPTIONS)), &operation);
    if (file->is_damaged)
        return;
    if (operation.kind != PC_TFLITE_DEQUANTIZE && operation.kind != PC_TFLITE_DENSIFY) {
        model->operations[model->operation_count++] = operation;
        return;
    }
    struct pc_tflite_tensor *from = &model->tensors[operation.inputs[0]];
    struct pc_tflite_tensor *to = &model->tensors[operation.output];
    file->is_damaged = !from->values || to->values || from->size != to->size;
    if (!file->is_damaged) {
        to->values = from->values;
        from->values = NULL;
    }
}

bool pc_parse_tflite(const uint8_t *bytes, size_t size, struct pc_tflite *model,
                     struct pc_error *err)
{
    if (size < 8 || memcmp(bytes + 4, "TFL3", 4) != 0)
        return pc_fail(err, "it is not a TensorFlow Lite model");
    struct file own = {bytes, size, false}, *file = &own;
    size_t root = number_at(file, 0, 4);
    size_t graph = table_in(file, vector_in(file, root, MODEL_SUBGRAPHS), 0);
    struct vector tensors = vector_in(file, graph, GRAPH_TENSORS);
    struct vector operators = vector_in(file, graph, GRAPH_OPERATORS);
    struct vector outputs = vector_in(file, graph, GRAPH_OUTPUTS);
    model->tensor_count = (int)tensors.count;
    model->tensors = PC_NEW(struct pc_tflite_tensor, tensors.count);
    model->operations = PC_NEW(struct pc_tflite_operation, operators.count);
    for (size_t i = 0; i < tensors.count && !file->is_damaged; i++)
        read_tensor(file, table_in(file, tensors, i), vector_in(file, root, MODEL_BUFFERS),
                    &model->tensors[i]);
    for (size_t i = 0; i < operators.count && !file->is_damaged; i++)
        read_operation(file, table_in(file, operators, i),
                       vector_in(file, root, MODEL_OPERATOR_CODES), model);
    model->input = tensor_number(file, model, vector_in(file, graph, GRAPH_INPUTS), 0);
    file->is_damaged |= outputs.count > PC_TFLITE_MAX_OUTPUTS;
    for (size_t i = 0; i < outputs.count && !file->is_damaged; i++)
        model->outputs[model->output_count++] = tensor_number(file, model, outputs, i);
    return !file->is_damaged ||
           pc_fail(err, "the model is damaged, or of a kind that is not known");
}

void pc_tflite_free(struct pc_tflite *model)
{
    for (int i = 0; i < model->tensor_count; i++)
        free(model->tensors[i].values);
    PC_FREE(model->tensors, model->operations);
    *model = (struct pc_tflite){0};
}

const struct pc_tflite_operation *pc_tflite_producer(const struct pc_tflite *model, int tensor)
{
    for (int n = 0; n < model->operation_count; n++)
        if (model->operations[n].output == tensor)
            return &model->operations[n];
    return NULL;
}
