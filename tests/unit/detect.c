/* What runs a network: the reader of its file, the pointwise kernel, its steps, and its crops. */
#include "base/memory.h"
#include "check.h"
#include "methods/detect/crop.h"
#include "methods/detect/network.h"
#include "methods/detect/pointwise.h"

static unsigned short seed[3] = {1, 2, 3};

/* A FlatBuffer refers only forwards, so it is written from its end. */
enum { WORDS = 512, REFERENCE = 0x55000000 };
static uint32_t words[WORDS];
static int first_word;

static uint32_t put(uint32_t word)
{
    first_word--;
    bool refers = (word & 0xffff0000) == REFERENCE;
    words[first_word] = refers ? 4 * (word - REFERENCE - (uint32_t)first_word) : word;
    return REFERENCE + (uint32_t)first_word;
}

static uint32_t put_list(uint32_t head, int count, const uint32_t *list)
{
    while (count--)
        put(list[count]);
    return put(head);
}

/* Each field takes a word, and one of 0 is left out. */
static uint32_t put_table(int count, const uint32_t *fields)
{
    int vtable_words = 1 + (count + 1) / 2;
    uint32_t table = put_list(4 * vtable_words, count, fields);
    uint16_t vtable[12] = {4 + 2 * count, 4 + 4 * count};
    for (int i = 0; i < count; i++)
        vtable[2 + i] = fields[i] ? 4 + 4 * i : 0;
    first_word -= vtable_words;
    memcpy(words + first_word, vtable, 4 * (size_t)vtable_words);
    return table;
}

#define LIST(...) (int)(sizeof((uint32_t[]){__VA_ARGS__}) / 4), ((uint32_t[]){__VA_ARGS__})
#define TABLE(...) put_table(LIST(__VA_ARGS__))
#define VECTOR(...) put_list(sizeof((uint32_t[]){__VA_ARGS__}) / 4, LIST(__VA_ARGS__))

/* A convolution with a stride of 2 and ReLU6. Its filter is half floats, which are sparse: 1 and
 * -2.5 for the first output, and the least subnormal for the second. */
static size_t write_model(uint32_t last_column)
{
    enum { HALF = 1, CSR = 1, BYTES = 3, SHORTS = 2, VALID = 1, RELU6 = 3 };
    first_word = WORDS;
    uint32_t buffers = VECTOR(TABLE(0), TABLE(put_list(6, LIST(0xc1003c00, 1))),
                              TABLE(put_list(8, LIST(0x3f000000, 0xc0000000))));
    uint32_t dense = TABLE(0), ends = TABLE(put_list(3, LIST(0x030200)));
    uint32_t columns = TABLE(put_list(3, LIST(0x20000, last_column)));
    uint32_t sparsity =
        TABLE(0, 0, VECTOR(dense, dense, dense, TABLE(CSR, 0, BYTES, ends, SHORTS, columns)));
    uint32_t filter = VECTOR(2, 1, 1, 3);
    uint32_t tensors = VECTOR(TABLE(VECTOR(1, 4, 4, 3)), TABLE(filter, HALF, 1, 0, 0, 0, sparsity),
                              TABLE(filter, HALF), TABLE(filter), TABLE(VECTOR(2), 0, 2),
                              TABLE(VECTOR(1, 2, 2, 2)));
    uint32_t operators = VECTOR(TABLE(0, VECTOR(1), VECTOR(2)), TABLE(1, VECTOR(2), VECTOR(3)),
                                TABLE(2, VECTOR(0, 3, 4), VECTOR(5), 1, TABLE(VALID, 2, 2, RELU6)));
    uint32_t codes = VECTOR(TABLE(0, 0, 0, PC_TFLITE_DENSIFY), TABLE(PC_TFLITE_DEQUANTIZE),
                            TABLE(PC_TFLITE_CONV_2D));
    uint32_t root =
        TABLE(3, codes, VECTOR(TABLE(tensors, VECTOR(0), VECTOR(5), operators)), 0, buffers);
    memcpy(&words[--first_word], "TFL3", 4);
    put(root);
    return 4 * (size_t)(WORDS - first_word);
}

static void test_reading(void)
{
    struct pc_error err = {0};
    struct pc_tflite model = {0};
    size_t size = write_model(1);
    CHECK(pc_parse_tflite((uint8_t *)(words + first_word), size, &model, &err));
    CHECK(model.operation_count == 1 && model.output_count == 1 && model.outputs[0] == 5);
    const struct pc_tflite_operation *only = model.operations;
    CHECK(only->kind == PC_TFLITE_CONV_2D && only->input_count == 3 && only->output == 5);
    CHECK(only->stride_x == 2 && only->stride_y == 2 && !only->pads_to_same_size);
    CHECK(only->low == 0 && only->high == 6 && !pc_is_pointwise(&model, only));
    CHECK(model.tensors[model.input].size == 48 && !model.tensors[model.input].values);
    static const float filter[] = {1, 0, -2.5F, 0, 0x1p-24F, 0};
    for (int i = 0; i < PC_COUNT(filter); i++)
        CHECK(model.tensors[only->inputs[1]].values[i] == filter[i]);
    const float *biases = model.tensors[only->inputs[2]].values;
    CHECK(biases[0] == 0.5F && biases[1] == -2);
    pc_tflite_free(&model);
}

/* From a copy of just that size, so that the sanitisers see any read beyond it. */
static bool is_read(size_t size)
{
    struct pc_error err = {0};
    struct pc_tflite model = {0};
    uint8_t *bytes = PC_NEW(uint8_t, size);
    memcpy(bytes, words + first_word, size);
    bool succeeds = pc_parse_tflite(bytes, size, &model, &err);
    CHECK(succeeds == !pc_failed(&err));
    for (int n = 0; succeeds && n < model.operation_count; n++) {
        const struct pc_tflite_operation *operation = &model.operations[n];
        CHECK(operation->output >= 0 && operation->output < model.tensor_count);
        for (int i = 0; i < operation->input_count; i++)
            CHECK(operation->inputs[i] >= 0 && operation->inputs[i] < model.tensor_count);
    }
    pc_tflite_free(&model);
    free(bytes);
    return succeeds;
}

static void test_damage(void)
{
    CHECK(!is_read(write_model(3)));
    size_t size = write_model(2), refused = 0;
    CHECK(is_read(size));

    /* The file's last table, the empty buffer, ends in a word that nothing reads. */
    for (size_t cut = 1; cut < size - 4; cut++)
        CHECK(!is_read(cut));
    uint8_t *bytes = (uint8_t *)(words + first_word);
    for (size_t bit = 0; bit < 8 * size; bit++) {
        bytes[bit / 8] ^= 1 << bit % 8;
        refused += !is_read(size);
        bytes[bit / 8] ^= 1 << bit % 8;
    }
    CHECK(refused > 4 * size);
}

enum { MOST_TENSORS = 24 };

static struct pc_tflite empty_model(void)
{
    return (struct pc_tflite){.tensors = PC_NEW(struct pc_tflite_tensor, MOST_TENSORS),
                              .operations = PC_NEW(struct pc_tflite_operation, MOST_TENSORS)};
}

static float *random_values(size_t count)
{
    enum { SPARE = 4 };
    float *values = PC_NEW(float, count + SPARE);
    for (size_t i = 0; i < count; i++)
        values[i] = (float)erand48(seed) - 0.5F;
    return values;
}

static int add_tensor(struct pc_tflite *model, int rank, const uint32_t *shape, bool is_constant)
{
    struct pc_tflite_tensor *tensor = &model->tensors[model->tensor_count];
    *tensor = (struct pc_tflite_tensor){.rank = rank, .size = 1};
    for (int i = 0; i < rank; i++)
        tensor->size *= tensor->shape[i] = shape[i];
    tensor->values = is_constant ? random_values(tensor->size) : NULL;
    return model->tensor_count++;
}

/* Returns its output. The bounds are such that both are met. */
static int add_convolution(struct pc_tflite *model, int input, int side, int outputs)
{
    const size_t *shape = model->tensors[input].shape;
    int filter = add_tensor(model, LIST(outputs, side, side, shape[3]), true);
    int biases = add_tensor(model, LIST(outputs), true);
    int output = add_tensor(model, LIST(1, shape[1], shape[2], outputs), false);
    model->operations[model->operation_count++] =
        (struct pc_tflite_operation){.kind = PC_TFLITE_CONV_2D,
                                     .input_count = 3,
                                     .inputs = {input, filter, biases},
                                     .output = output,
                                     .pads_to_same_size = true,
                                     .stride_x = 1,
                                     .stride_y = 1,
                                     .low = -0.4F,
                                     .high = 0.5F};
    return output;
}

static float *convolve(const struct pc_tflite *model, int number, const float *input)
{
    const struct pc_tflite_operation *operation = &model->operations[number];
    const struct pc_tflite_tensor *filter = &model->tensors[operation->inputs[1]];
    const struct pc_tflite_tensor *result = &model->tensors[operation->output];
    int outputs = (int)filter->shape[0], side = (int)filter->shape[1];
    int inputs = (int)filter->shape[3], height = (int)result->shape[1];
    int width = (int)result->shape[2];
    float *output = PC_NEW(float, result->size);
    for (int n = 0; n < (int)result->size; n++) {
        int o = n % outputs, pixel = n / outputs;
        float sum = model->tensors[operation->inputs[2]].values[o];
        for (int tap = 0; tap < side * side; tap++) {
            int x = pixel % width + tap % side - side / 2;
            int y = pixel / width + tap / side - side / 2;
            for (int i = 0; x >= 0 && y >= 0 && x < width && y < height && i < inputs; i++)
                sum += input[(y * width + x) * inputs + i] *
                       filter->values[(o * side * side + tap) * inputs + i];
        }
        output[n] = pc_clampf(sum, operation->low, operation->high);
    }
    return output;
}

/* The same bits on each vector unit, and nothing written past the end. */
static void test_pointwise(int pixels, int inputs, int outputs)
{
    struct pc_tflite model = empty_model();
    add_convolution(&model, add_tensor(&model, LIST(1, 1, pixels, inputs), true), 1, outputs);
    CHECK(pc_is_pointwise(&model, model.operations));
    struct pc_pointwise layer = pc_pack_pointwise(&model, model.operations);
    const float *input = model.tensors[0].values;
    float *wanted = convolve(&model, 0, input);
    int count = pixels * outputs;
    for (enum pc_simd unit = PC_SIMD_OFF; unit < PC_SIMD_WIDEST; unit++) {
        float *found = PC_NEW(float, count + PC_MAX_LANES);
        pc_use_simd(unit);
        PC_DISPATCH(pc_pointwise_kernel)(&layer, input, found);
        for (int i = 0; i < count + PC_MAX_LANES; i++)
            CHECK(found[i] == (i < count ? wanted[i] : 0));
        free(found);
    }
    PC_FREE(wanted, layer.panels);
    pc_tflite_free(&model);
}

/* A residual block: the first layer's buffer must outlast the three steps after it. */
static void test_network(void)
{
    struct pc_tflite model = empty_model();
    int last = model.input = add_tensor(&model, LIST(1, 5, 7, 3), false);
    for (int n = 0; n < 5; n++)
        last = add_convolution(&model, last, n % 2 ? 1 : 3, 6);
    model.outputs[model.output_count++] = add_tensor(&model, LIST(1, 5, 7, 6), false);
    model.operations[model.operation_count++] =
        (struct pc_tflite_operation){.kind = PC_TFLITE_ADD,
                                     .input_count = 2,
                                     .inputs = {model.operations[0].output, last},
                                     .output = model.outputs[0],
                                     .low = -INFINITY,
                                     .high = INFINITY};
    struct pc_error err = {0};
    struct pc_network *network = pc_network_new(&model, 1, &err);
    CHECK((network != NULL) == pc_can_run_networks());
    for (int run = 0; network && run < 2; run++) {
        float *layers[6] = {random_values(model.tensors[model.input].size)};
        PC_COPY(pc_network_input(network), layers[0], model.tensors[model.input].size);
        pc_network_run(network);
        for (int n = 0; n < 5; n++)
            layers[n + 1] = convolve(&model, n, layers[n]);
        for (size_t i = 0; i < model.tensors[last].size; i++)
            CHECK_NEAR(pc_network_output(network, 0)[i], layers[1][i] + layers[5][i], 1e-5);
        for (int n = 0; n < PC_COUNT(layers); n++)
            free(layers[n]);
    }
    pc_network_free(network);
    pc_tflite_free(&model);
}

enum { WIDTH = 200, HEIGHT = 160, SIDE = 32 };

static pc_vec2 middle_of_value(struct pc_crop crop, int index)
{
    int row = index / SIDE, column = index % SIDE;
    return pc_crop_pixel(crop, ((float)column + 0.5F) / SIDE, ((float)row + 0.5F) / SIDE);
}

/* A pixel's red and green are its place, so each value says where it was taken. */
static void test_sampling(struct pc_crop crop)
{
    struct pc_image picture = {0};
    pc_image_shape(&picture, PC_RGB, WIDTH, HEIGHT);
    for (int i = 0; i < WIDTH * HEIGHT; i++)
        memcpy(picture.pixels + 3 * i, (uint8_t[]){i % WIDTH, i / WIDTH, 255}, 3);
    static float values[SIDE * SIDE][3];
    pc_sample_crop(&picture, crop, SIDE, -1, values[0]);
    for (int i = 0; i < SIDE * SIDE; i++) {
        pc_vec2 at = middle_of_value(crop, i);
        float inside = pc_minf(pc_minf(at.x, WIDTH - 1 - at.x), pc_minf(at.y, HEIGHT - 1 - at.y));
        float wanted[3] = {at.x, at.y, 255};
        for (int k = 0; k < 3 && fabsf(inside) > 3; k++)
            CHECK_NEAR((values[i][k] + 1) * 127.5F, inside > 0 ? wanted[k] : 0, 1e-2);
    }
    pc_image_free(&picture);
}

struct disc {
    pc_vec2 centre;
    float radius;
};

static float logit_in(struct disc disc, pc_vec2 at)
{
    return disc.radius - hypotf(at.x - disc.centre.x, at.y - disc.centre.y);
}

/* The second crop covers part of the first one's disc, and reaches out of the picture. */
static void test_pasting(void)
{
    const struct disc discs[] = {{{110, 70}, 15}, {{180, 90}, 25}};
    const struct pc_crop crops[] = {{{100, 80}, {24, -32}}, {{170, 85}, {-50, 10}}};
    struct pc_image mask = {0};
    pc_image_shape_window(&mask, PC_GREY, WIDTH, HEIGHT, (struct pc_window){0});
    for (int n = 0; n < PC_COUNT(discs); n++) {
        float logits[SIDE * SIDE];
        for (int i = 0; i < SIDE * SIDE; i++)
            logits[i] = logit_in(discs[n], middle_of_value(crops[n], i));
        pc_paste_logits(logits, SIDE, crops[n], &mask);
    }
    CHECK(mask.window.left > 70 && mask.window.left + mask.window.width == WIDTH);
    for (int y = 0; y < HEIGHT; y++)
        for (int x = 0; x < WIDTH; x++) {
            pc_vec2 at = {(float)x, (float)y};
            float logit = pc_maxf(logit_in(discs[0], at), logit_in(discs[1], at));
            CHECK_NEAR(pc_window_holds(mask.window, x, y) ? *pc_pixel(&mask, x, y) : 0,
                       255 / (1 + expf(-logit)), 5);
        }
    pc_image_free(&mask);
}

int main(void)
{
    test_reading();
    test_damage();
    for (int pixels = 1; pixels <= 11; pixels++)
        for (int outputs = 1; outputs <= 2 * PC_MAX_LANES + 1; outputs++)
            test_pointwise(pixels, 1 + (pixels + outputs) % 7, outputs);
    test_network();

    /* An upright crop has the picture's top left at its own. */
    pc_vec2 corner = pc_crop_pixel((struct pc_crop){{50, 60}, {0, -10}}, 0, 0);
    CHECK(corner.x == 40 && corner.y == 50);
    test_sampling((struct pc_crop){{100, 80}, {12, -16}});
    test_sampling((struct pc_crop){{30, 120}, {-80, 60}});
    test_pasting();
}
