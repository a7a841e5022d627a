/* A pickle is a program for a stack machine: see Python's pickletools. NumPy writes an array as
 *
 *     _reconstruct(...), then BUILD with (version, shape, dtype, is_fortran, bytes); or
 *     _frombuffer(bytes, dtype, shape, order), in protocol 5,
 *
 * and a dtype as dtype("f8", ...), then BUILD with (version, byte order, ...). */
#include "io/text/pickle.h"

#include <math.h>

#include "base/memory.h"
#include "io/file/reader.h"

enum { MOST_BYTES = 1 << 16, MOST_NUMBERS = 256 };

// clang-format off
enum opcode {
    MARK = '(', EMPTY_TUPLE = ')', STOP = '.', BINBYTES = 'B', SHORT_BINBYTES = 'C', BINFLOAT = 'G',
    BININT = 'J', BININT1 = 'K', BININT2 = 'M', NONE = 'N', REDUCE = 'R', BINUNICODE = 'X',
    BUILD = 'b', GLOBAL = 'c', BINGET = 'h', LONG_BINGET = 'j', BINPUT = 'q', LONG_BINPUT = 'r',
    SETITEM = 's', TUPLE = 't', SETITEMS = 'u', EMPTY_DICT = '}', PROTO = 0x80, TUPLE1 = 0x85,
    TUPLE2, TUPLE3, NEWTRUE, NEWFALSE, SHORT_BINUNICODE = 0x8c, STACK_GLOBAL = 0x93, MEMOIZE,
    FRAME, BYTEARRAY8,
};

enum kind { IS_NOTHING, IS_MARK, IS_INTEGER, IS_BYTES, IS_TUPLE, IS_DICT, IS_DTYPE, IS_ARRAY,
            CLASS_DTYPE, CLASS_NDARRAY, CALL_RECONSTRUCT, CALL_FROMBUFFER };
// clang-format on

/* Values refer to one another by their places in a list, whose first is IS_NOTHING. */
struct value {
    enum kind kind;
    uint64_t size;        /* of bytes or a tuple; or an integer itself */
    const uint8_t *bytes; /* of a string too */
    int first;            /* of a tuple's members */
    int code, data, shape, dtype;
    bool is_fortran;
};

struct list {
    int count, *items;
};

struct machine {
    const uint8_t *at, *end;
    int value_count;
    struct value *values;
    struct list stack, members, memo;
    json_t *dict;
    struct pc_error *err;
};

static bool malformed(struct machine *m)
{
    return pc_fail(m->err, "it is no pickle of a dictionary of NumPy arrays");
}

static void append(struct list *list, int item)
{
    PC_RESERVE(list->items, list->count + 1);
    list->items[list->count++] = item;
}

static void push(struct machine *m, struct value value)
{
    PC_RESERVE(m->values, m->value_count + 1);
    m->values[m->value_count] = value;
    append(&m->stack, m->value_count++);
}

static int top(struct machine *m)
{
    return m->stack.count ? m->stack.items[m->stack.count - 1] : malformed(m);
}

static struct value pop(struct machine *m)
{
    struct value value = m->values[top(m)];
    m->stack.count -= m->stack.count > 0;
    return value;
}

static int member(const struct machine *m, struct value tuple, int i)
{
    return tuple.kind == IS_TUPLE && (uint64_t)i < tuple.size ? m->members.items[tuple.first + i]
                                                              : 0;
}

/* Gives none if the data ends first. */
static struct value take_bytes(struct machine *m, uint64_t size)
{
    if (size > (uint64_t)(m->end - m->at)) {
        pc_fail_as(m->err, PC_ERROR_TRUNCATED, "it is cut short");
        size = 0;
    }
    m->at += size;
    return (struct value){.kind = IS_BYTES, .size = size, .bytes = m->at - size};
}

static uint64_t little_endian(const uint8_t *bytes, uint64_t size)
{
    uint64_t number = 0;
    while (size--)
        number = number << 8 | bytes[size];
    return number;
}

static uint64_t take_integer(struct machine *m, uint64_t size)
{
    struct value taken = take_bytes(m, size);
    return little_endian(taken.bytes, taken.size);
}

static struct value take_line(struct machine *m)
{
    const uint8_t *end = memchr(m->at, '\n', (size_t)(m->end - m->at));
    struct value line = take_bytes(m, (uint64_t)((end ? end : m->end) - m->at));
    take_bytes(m, 1);
    return line;
}

static bool is_text(struct value value, const char *text)
{
    return value.kind == IS_BYTES && value.size == strlen(text) &&
           memcmp(value.bytes, text, value.size) == 0;
}

static void push_global(struct machine *m, struct value module, struct value name)
{
    static const struct {
        const char *module, *name;
        enum kind kind;
    } known[] = {{"numpy", "dtype", CLASS_DTYPE},
                 {"numpy", "ndarray", CLASS_NDARRAY},
                 {"numpy.core.multiarray", "_reconstruct", CALL_RECONSTRUCT},
                 {"numpy._core.multiarray", "_reconstruct", CALL_RECONSTRUCT},
                 {"numpy.core.numeric", "_frombuffer", CALL_FROMBUFFER},
                 {"numpy._core.numeric", "_frombuffer", CALL_FROMBUFFER}};
    int i = 0;
    while (i < PC_COUNT(known) &&
           !(is_text(module, known[i].module) && is_text(name, known[i].name)))
        i++;
    if (i < PC_COUNT(known))
        push(m, (struct value){.kind = known[i].kind});
    else
        pc_fail(m->err, "it names Python code other than NumPy's arrays, and is not run");
}

/* The values above the last mark, which is removed. */
static int count_to_mark(struct machine *m)
{
    int *items = m->stack.items, mark = m->stack.count - 1;
    while (mark >= 0 && m->values[items[mark]].kind != IS_MARK)
        mark--;
    if (mark < 0)
        return malformed(m);
    int count = --m->stack.count - mark;
    memmove(items + mark, items + mark + 1, (size_t)count * sizeof *items);
    return count;
}

static struct value pop_tuple(struct machine *m, int count)
{
    count = count <= m->stack.count ? count : malformed(m);
    m->stack.count -= count;
    for (int i = 0; i < count; i++)
        append(&m->members, m->stack.items[m->stack.count + i]);
    return (struct value){
        .kind = IS_TUPLE, .size = (uint64_t)count, .first = m->members.count - count};
}

static void reduce(struct machine *m)
{
    struct value arguments = pop(m), callee = pop(m);
    if (callee.kind == CLASS_DTYPE)
        push(m, (struct value){.kind = IS_DTYPE, .code = member(m, arguments, 0)});
    else if (callee.kind == CALL_RECONSTRUCT)
        push(m, (struct value){.kind = IS_ARRAY});
    else if (callee.kind == CALL_FROMBUFFER)
        push(m, (struct value){.kind = IS_ARRAY,
                               .data = member(m, arguments, 0),
                               .dtype = member(m, arguments, 1),
                               .shape = member(m, arguments, 2),
                               .is_fortran = is_text(m->values[member(m, arguments, 3)], "F")});
    else
        malformed(m);
}

static void build(struct machine *m)
{
    struct value state = pop(m), *built = &m->values[top(m)];
    if (built->kind == IS_ARRAY) {
        built->shape = member(m, state, 1);
        built->dtype = member(m, state, 2);
        built->is_fortran = m->values[member(m, state, 3)].size != 0;
        built->data = member(m, state, 4);
    } else if (built->kind != IS_DTYPE) {
        malformed(m);
    } else if (!is_text(m->values[member(m, state, 1)], "<")) {
        pc_fail(m->err, "it has an array that is not of little-endian numbers");
    }
}

static double number_at(const uint8_t *bytes, bool is_real, uint64_t size)
{
    union {
        uint64_t bits;
        double real;
    } wide = {little_endian(bytes, size)};
    union {
        uint32_t bits;
        float real;
    } narrow = {(uint32_t)wide.bits};
    return size == 8 ? (is_real ? wide.real : (double)(int64_t)wide.bits)
                     : (is_real ? (double)narrow.real : (double)(int32_t)narrow.bits);
}

/* NULL on failure. */
static json_t *numbers_of(struct machine *m, struct value array)
{
    struct value code = m->values[m->values[array.dtype].code], data = m->values[array.data],
                 shape = m->values[array.shape];
    bool is_real = is_text(code, "f8") || is_text(code, "f4");
    uint64_t size = is_text(code, "f8") || is_text(code, "i8") ? 8 : 4;
    uint64_t rows = shape.size > 0 ? m->values[member(m, shape, 0)].size : 1,
             columns = shape.size > 1 ? m->values[member(m, shape, 1)].size : 1;
    if (!(is_real || is_text(code, "i8") || is_text(code, "i4")) || shape.size > 2 ||
        rows > MOST_NUMBERS || columns > MOST_NUMBERS || rows * columns > MOST_NUMBERS ||
        data.kind != IS_BYTES || data.size != rows * columns * size) {
        pc_fail(m->err, "it has an array that is no matrix of up to %d numbers", MOST_NUMBERS);
        return NULL;
    }
    json_t *numbers = json_array();
    for (uint64_t i = 0; i < rows * columns; i++) {
        uint64_t place = array.is_fortran ? i % columns * rows + i / columns : i;
        double number = number_at(data.bytes + place * size, is_real, size);
        json_array_append_new(numbers, isfinite(number) ? json_real(number) : json_null());
    }
    return numbers;
}

static void set_items(struct machine *m, int count)
{
    struct value items = pop_tuple(m, count);
    if (m->values[top(m)].kind != IS_DICT || count % 2)
        malformed(m);
    for (int i = 0; i < count && !pc_failed(m->err); i += 2) {
        struct value key = m->values[member(m, items, i)],
                     item = m->values[member(m, items, i + 1)];
        if (key.kind != IS_BYTES || item.kind != IS_ARRAY)
            continue;
        char *name = pc_format("%.*s", (int)key.size, (const char *)key.bytes);
        json_object_set_new(m->dict, name, numbers_of(m, item));
        free(name);
    }
}

/* A pickler numbers its memo in order. */
static void remember(struct machine *m, uint64_t place)
{
    append(&m->memo, place == (uint64_t)m->memo.count ? top(m) : malformed(m));
}

static void recall(struct machine *m, uint64_t place)
{
    append(&m->stack, place < (uint64_t)m->memo.count ? m->memo.items[place] : malformed(m));
}

/* The bytes that follow an opcode, of a number or of a string's length. */
static uint64_t operand_size(enum opcode opcode)
{
    // clang-format off
    static const uint8_t sizes[256] = {
        [PROTO] = 1, [FRAME] = 8, [BINFLOAT] = 8, [BININT1] = 1, [BININT2] = 2, [BININT] = 4,
        [SHORT_BINBYTES] = 1, [SHORT_BINUNICODE] = 1, [BINBYTES] = 4, [BINUNICODE] = 4,
        [BYTEARRAY8] = 8, [BINGET] = 1, [BINPUT] = 1, [LONG_BINGET] = 4, [LONG_BINPUT] = 4};
    // clang-format on
    return sizes[opcode];
}

static void step(struct machine *m, enum opcode opcode)
{
    uint64_t operand = take_integer(m, operand_size(opcode));
    struct value module, name;
    switch (opcode) {
    case PROTO:
        if (operand < 3 || operand > 5)
            pc_fail(m->err, "it is a pickle of protocol %d, not 3, 4 or 5", (int)operand);
        break;
    case FRAME:
        break;
    case MARK:
        push(m, (struct value){.kind = IS_MARK});
        break;
    case NONE:
    case BINFLOAT:
        push(m, (struct value){.kind = IS_NOTHING});
        break;
    case NEWTRUE:
    case NEWFALSE:
    case BININT1:
    case BININT2:
    case BININT:
        push(m, (struct value){.kind = IS_INTEGER, .size = opcode == NEWTRUE ? 1 : operand});
        break;
    case SHORT_BINBYTES:
    case SHORT_BINUNICODE:
    case BINBYTES:
    case BINUNICODE:
    case BYTEARRAY8:
        push(m, take_bytes(m, operand));
        break;
    case EMPTY_TUPLE:
    case TUPLE:
        push(m, pop_tuple(m, opcode == TUPLE ? count_to_mark(m) : 0));
        break;
    case TUPLE1:
    case TUPLE2:
    case TUPLE3:
        push(m, pop_tuple(m, 1 + (int)(opcode - TUPLE1)));
        break;
    case EMPTY_DICT:
        push(m, (struct value){.kind = m->stack.count ? malformed(m) : IS_DICT});
        break;
    case SETITEM:
    case SETITEMS:
        set_items(m, opcode == SETITEMS ? count_to_mark(m) : 2);
        break;
    case BINPUT:
    case LONG_BINPUT:
    case MEMOIZE:
        remember(m, opcode == MEMOIZE ? (uint64_t)m->memo.count : operand);
        break;
    case BINGET:
    case LONG_BINGET:
        recall(m, operand);
        break;
    case GLOBAL:
        module = take_line(m);
        push_global(m, module, take_line(m));
        break;
    case STACK_GLOBAL:
        name = pop(m);
        push_global(m, pop(m), name);
        break;
    case REDUCE:
        reduce(m);
        break;
    case BUILD:
        build(m);
        break;
    default:
        malformed(m);
    }
}

static json_t *unpickle(const uint8_t *bytes, size_t size, struct pc_error *err)
{
    struct machine m = {.at = bytes, .end = bytes + size, .dict = json_object(), .err = err};
    push(&m, (struct value){.kind = IS_NOTHING});
    pop(&m);
    for (enum opcode opcode;
         !pc_failed(err) && (opcode = (enum opcode)take_integer(&m, 1)) != STOP;)
        step(&m, opcode);
    if (m.stack.count != 1 || pop(&m).kind != IS_DICT)
        malformed(&m);
    PC_FREE(m.values, m.stack.items, m.members.items, m.memo.items);
    if (!pc_failed(err))
        return m.dict;
    json_decref(m.dict);
    return NULL;
}

json_t *pc_read_pickle(const char *path, struct pc_error *err)
{
    struct pc_reader *file = pc_reader_open(path, err);
    json_t *dict = NULL;
    if (file && pc_reader_fill(file, MOST_BYTES + 1))
        pc_fail(err, "%s: a pickle of over %d bytes is too large", path, MOST_BYTES);
    else if (file && file->failure)
        pc_reader_cut_short(file, "a pickle", err);
    else if (file && !(dict = unpickle(file->buffer, file->end, err)))
        pc_fail_at(err, "%s", path);
    pc_reader_close(file);
    return dict;
}
