/* What runs a network: the reader of its file, its convolutions, the order of its rows, and its
 * crops. */
#include "base/memory.h"
#include "check.h"
#include "methods/detect/crop.h"
#include "methods/detect/network.h"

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
    CHECK(only->low == 0 && only->high == 6);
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

enum { MOST_TENSORS = 32 };

static struct pc_tflite empty_model(void)
{
    return (struct pc_tflite){.tensors = PC_NEW(struct pc_tflite_tensor, MOST_TENSORS),
                              .operations = PC_NEW(struct pc_tflite_operation, MOST_TENSORS)};
}

static float *random_values(size_t count)
{
    float *values = PC_NEW(float, count);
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

static int add_operation(struct pc_tflite *model, struct pc_tflite_operation operation, int rank,
                         const uint32_t *shape)
{
    operation.output = add_tensor(model, rank, shape, false);
    model->operations[model->operation_count++] = operation;
    return operation.output;
}

struct filter {
    int side, stride;
    int outputs; /* 0 for a depthwise one */
};

/* Returns its output. The bounds are such that both are met. */
static int add_convolution(struct pc_tflite *model, int input, struct filter filter)
{
    const size_t *shape = model->tensors[input].shape;
    int outputs = filter.outputs ? filter.outputs : (int)shape[3], side = filter.side;
    int weights = add_tensor(model, LIST(pc_max(filter.outputs, 1), side, side, shape[3]), true);
    struct pc_tflite_operation operation = {
        .kind = filter.outputs ? PC_TFLITE_CONV_2D : PC_TFLITE_DEPTHWISE_CONV_2D,
        .input_count = 3,
        .inputs = {input, weights, add_tensor(model, LIST(outputs), true)},
        .pads_to_same_size = true,
        .stride_x = filter.stride,
        .stride_y = filter.stride,
        .low = -0.4F,
        .high = 0.5F};
    return add_operation(
        model, operation,
        LIST(1, (shape[1] - 1) / filter.stride + 1, (shape[2] - 1) / filter.stride + 1, outputs));
}

/* Makes the next convolution's filter start so far above and left of its input. */
static int add_padding(struct pc_tflite *model, int input, int above, int left)
{
    const size_t *shape = model->tensors[input].shape;
    int amounts = add_tensor(model, LIST(4, 2), true);
    PC_COPY(model->tensors[amounts].values, ((float[]){0, 0, above, 0, left, 0, 0, 0}), 8);
    return add_operation(model,
                         (struct pc_tflite_operation){PC_TFLITE_PAD, 2, .inputs = {input, amounts}},
                         LIST(1, shape[1] + above, shape[2] + left, shape[3]));
}

static float value_in(const struct pc_tflite_tensor *tensor, const float *values, int x, int y,
                      int c)
{
    bool is_inside = (size_t)x < tensor->shape[2] && (size_t)y < tensor->shape[1];
    return is_inside ? values[(y * tensor->shape[2] + x) * tensor->shape[3] + c] : 0;
}

/* One value of an operation's output, by its definition. */
static float value_of(const struct pc_tflite *model, const struct pc_tflite_operation *operation,
                      float *const *values, int x, int y, int c)
{
    const struct pc_tflite_tensor *from = &model->tensors[operation->inputs[0]];
    const struct pc_tflite_tensor *second = &model->tensors[operation->inputs[1]];
    const float *input = values[operation->inputs[0]];
    if (operation->kind == PC_TFLITE_PAD)
        return value_in(from, input, x - (int)second->values[4], y - (int)second->values[2], c);
    if (operation->kind == PC_TFLITE_ADD)
        return value_in(from, input, x, y, c) +
               value_in(second, values[operation->inputs[1]], x, y, c);
    const size_t *to = model->tensors[operation->output].shape;
    int side = (int)second->shape[1], stride = (int)operation->stride_x, depth = from->shape[3];
    int top = pc_max(((int)to[1] - 1) * stride + side - (int)from->shape[1], 0) / 2;
    int left = pc_max(((int)to[2] - 1) * stride + side - (int)from->shape[2], 0) / 2;
    bool mixes = operation->kind == PC_TFLITE_CONV_2D;
    float sum = model->tensors[operation->inputs[2]].values[c];
    for (int tap = 0; tap < side * side; tap++)
        for (int i = mixes ? 0 : c; i < (mixes ? depth : c + 1); i++)
            sum += value_in(from, input, x * stride - left + tap % side,
                            y * stride - top + tap / side, i) *
                   second->values[((mixes ? c : 0) * side * side + tap) * depth + i];
    return pc_clampf(sum, operation->low, operation->high);
}

/* The last operation's output is near its definition's, and the same bits on each vector unit. The
 * model is freed. */
static void check_model(struct pc_tflite model, float *input, float tolerance)
{
    float *values[MOST_TENSORS] = {input}, *first = NULL;
    for (int n = 0; n < model.operation_count; n++) {
        const struct pc_tflite_operation *operation = &model.operations[n];
        const struct pc_tflite_tensor *result = &model.tensors[operation->output];
        int width = (int)result->shape[2], depth = (int)result->shape[3];
        float *output = values[operation->output] = PC_NEW(float, result->size);
        for (int i = 0; i < (int)result->size; i++)
            output[i] = value_of(&model, operation, values, i / depth % width, i / depth / width,
                                 i % depth);
    }
    int last = model.outputs[model.output_count++] = model.tensor_count - 1;
    size_t size = model.tensors[last].size;
    struct pc_error err = {0};
    struct pc_network network = {model, NULL};
    CHECK(pc_pack_network(&network, &err));
    struct pc_inference *inference = pc_inference_new(&network, 1, &err);
    CHECK(inference);
    PC_COPY(pc_inference_input(inference), input, model.tensors[0].size);
    const float *found = pc_inference_output(inference, 0);
    for (enum pc_simd unit = PC_SIMD_OFF; unit < PC_SIMD_WIDEST; unit++) {
        pc_use_simd(unit);
        pc_infer(inference);
        if (!first)
            PC_COPY(first = PC_NEW(float, size), found, size);
        for (size_t i = 0; i < size; i++) {
            CHECK_NEAR(found[i], values[last][i], tolerance);
            CHECK(found[i] == first[i]);
        }
        CHECK(found[size] == 0);
    }
    pc_inference_free(inference);
    pc_network_free(&network);
    pc_free_each((void **)values, MOST_TENSORS);
    free(first);
}

static void test_convolution(int width, int inputs, struct filter filter)
{
    struct pc_tflite model = empty_model();
    add_convolution(&model, add_tensor(&model, LIST(1, 4, width, inputs), false), filter);
    check_model(model, random_values(model.tensors[0].size), 6e-4F);
}

/* Weights and inputs all of one size and sign make the largest sum, which must not overflow. */
static void test_largest_sum(int inputs)
{
    struct pc_tflite model = empty_model();
    add_convolution(&model, add_tensor(&model, LIST(1, 1, 1, inputs), false),
                    (struct filter){1, 1, 1});
    float *input = PC_NEW(float, inputs);
    for (int i = 0; i < inputs; i++) {
        input[i] = -7;
        model.tensors[1].values[i] = -1 / (7.0F * (float)inputs);
    }
    model.operations->high = INFINITY;
    check_model(model, input, 3e-3F);
}

/* A block that halves its input, then a residual one: rings of rows, and a tensor with two readers.
 */
static void test_blocks(void)
{
    struct pc_tflite model = empty_model();
    int last = add_tensor(&model, LIST(1, 23, 21, 3), false);
    last = add_convolution(&model, last, (struct filter){3, 1, 20});
    last = add_convolution(&model, add_padding(&model, last, 2, 1), (struct filter){5, 2, 0});
    int narrow = add_convolution(&model, last, (struct filter){1, 1, 6});
    last = add_convolution(&model, narrow, (struct filter){1, 1, 36});
    last = add_convolution(&model, last, (struct filter){3, 1, 0});
    last = add_convolution(&model, last, (struct filter){1, 1, 6});
    add_operation(&model,
                  (struct pc_tflite_operation){
                      PC_TFLITE_ADD, 2, {narrow, last}, .low = -INFINITY, .high = INFINITY},
                  LIST(1, 13, 11, 6));
    check_model(model, random_values(model.tensors[0].size), 1e-3F);
}

enum { WIDTH = 200, HEIGHT = 160, SIDE = 32 };

static pc_vec2 middle_of_value(struct pc_crop crop, int index)
{
    int row = index / SIDE, column = index % SIDE;
    return pc_crop_pixel(crop, ((float)column + 0.5F) / SIDE, ((float)row + 0.5F) / SIDE);
}

/* A pixel's red and green are its place, so each value says where it was taken. Every vector unit
 * gives the same. */
static void check_sampling(const struct pc_image *picture, struct pc_crop crop, bool is_mirrored)
{
    static float values[2][SIDE * SIDE][3];
    for (enum pc_simd unit = PC_SIMD_OFF; unit < PC_SIMD_WIDEST; unit++) {
        struct pc_sampled_crop sampled = {crop, is_mirrored, SIDE, -1, values[unit > 0][0]};
        pc_use_simd(unit);
        pc_sample_crop(picture, &sampled);
        for (int i = 0; i < SIDE * SIDE; i++) {
            pc_vec2 at = middle_of_value(crop, is_mirrored ? i ^ (SIDE - 1) : i);
            float inside =
                pc_minf(pc_minf(at.x, WIDTH - 1 - at.x), pc_minf(at.y, HEIGHT - 1 - at.y));
            float wanted[3] = {at.x, at.y, 255};
            for (int k = 0; k < 3 && fabsf(inside) > 3; k++)
                CHECK_NEAR((values[0][i][k] + 1) * 127.5F, inside > 0 ? wanted[k] : 0, 1e-2);
            for (int k = 0; k < 3; k++)
                CHECK(sampled.values[3 * i + k] == values[0][i][k]);
            int row = i / SIDE;
            CHECK_NEAR(pc_place_in_crop(&sampled, at).x, i % SIDE, 1e-3);
            CHECK_NEAR(pc_place_in_crop(&sampled, at).y, row, 1e-3);
        }
    }
}

static void test_sampling_pixels(struct pc_crop crop)
{
    struct pc_image picture = {0};
    pc_image_shape(&picture, PC_RGB, WIDTH, HEIGHT);
    for (int i = 0; i < WIDTH * HEIGHT; i++)
        memcpy(picture.pixels + 3 * i, (uint8_t[]){i % WIDTH, i / WIDTH, 255}, 3);
    check_sampling(&picture, crop, false);
    check_sampling(&picture, crop, true);
    pc_image_free(&picture);
}

/* The same picture in a decoder's planes. The second is half as large each way, and its samples
 * are half a level under their pixels' mean. */
static void test_sampling_planes(struct pc_crop crop, enum pc_turn turn)
{
    enum { STRIDE = WIDTH + 8 };
    static uint8_t planes[3][STRIDE * STRIDE];
    for (int y = 0; y < HEIGHT; y++)
        for (int x = 0; x < WIDTH; x++) {
            int u = turn & PC_FLIP_X ? WIDTH - 1 - x : x, v = turn & PC_FLIP_Y ? HEIGHT - 1 - y : y;
            int row = turn & PC_TRANSPOSE ? u : v, column = turn & PC_TRANSPOSE ? v : u;
            planes[0][row * STRIDE + column] = x;
            planes[1][row / 2 * STRIDE + column / 2] = y & ~1;
            planes[2][row / 2 * STRIDE + column / 2] = 255;
        }
    const float level = 1.0F / 255;
    struct pc_decoded_picture decoded = {
        .yuv = {{planes[0], planes[1], planes[2]},
                {STRIDE, STRIDE, STRIDE},
                8,
                1,
                1,
                .rgb_from_yuv = {{level, 0, 0}, {0, level, 0}, {0, 0, level}},
                .zero = {0, -0.5F, 0}},
        .width = turn & PC_TRANSPOSE ? HEIGHT : WIDTH,
        .height = turn & PC_TRANSPOSE ? WIDTH : HEIGHT,
        .turn = turn};
    struct pc_image picture = {PC_RGB, WIDTH, HEIGHT, .decoded = &decoded};
    check_sampling(&picture, crop, turn % 3 == 0);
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
    for (int width = 1; width <= 18; width++)
        for (int channels = 1; channels <= 6 * PC_MAX_LANES; channels += 1 + width % 7) {
            int stride = 1 + channels / 2 % 2, inputs = 1 + (width + channels) % 7;
            test_convolution(width, inputs, (struct filter){1, 1, channels});
            test_convolution(width, inputs, (struct filter){2 + channels % 2, stride, channels});
            test_convolution(width, channels, (struct filter){channels % 2 ? 3 : 5, stride, 0});
        }
    for (int inputs = 1; inputs < 2000; inputs *= 3)
        test_largest_sum(inputs);
    test_blocks();

    /* An upright crop has the picture's top left at its own. */
    pc_vec2 corner = pc_crop_pixel((struct pc_crop){{50, 60}, {0, -10}}, 0, 0);
    CHECK(corner.x == 40 && corner.y == 50);
    const struct pc_crop small = {{100, 80}, {12, -16}}, large = {{30, 120}, {-80, 60}};
    test_sampling_pixels(small);
    test_sampling_pixels(large);
    for (enum pc_turn turn = PC_UNTURNED; turn <= (PC_TRANSPOSE | PC_HALF_TURN); turn++) {
        test_sampling_planes(small, turn);
        test_sampling_planes(large, turn);
    }
    test_pasting();
}
