#include "io/mesh/glb.h"

#include <errno.h>
#include <unistd.h>

#include "base/memory.h"

enum { BYTE = 5120, STRIDE = 4 }; /* of three bytes, with their padding */

bool pc_glb_open(struct pc_glb *glb, const char *path, struct pc_error *err)
{
    *glb = (struct pc_glb){
        json_pack("{s{ssss}}", "asset", "version", "2.0", "generator", "perfcap " PC_VERSION),
        pc_writer_open(path, err), NULL, 0};
    if (glb->out && !(glb->data = pc_scratch_file(glb->out)))
        pc_fail(err, "%s: cannot make a temporary file: %s", path, strerror(errno));
    return !pc_failed(err);
}

int pc_glb_append(struct pc_glb *glb, const char *list, json_t *item)
{
    if (!json_object_get(glb->root, list))
        json_object_set_new(glb->root, list, json_array());
    json_array_append_new(json_object_get(glb->root, list), item);
    return (int)json_array_size(json_object_get(glb->root, list)) - 1;
}

int pc_glb_view(struct pc_glb *glb, const void *bytes, size_t size, enum pc_glb_use use)
{
    json_t *view = json_pack("{sisIsI}", "buffer", 0, "byteOffset", (json_int_t)glb->size,
                             "byteLength", (json_int_t)size);
    if (use)
        json_object_set_new(view, "target", json_integer(use));
    size_t padding = -size % 4;
    if (fwrite(bytes, 1, size, glb->data) + fwrite("\0\0", 1, padding, glb->data) != size + padding)
        glb->out->failure = errno;
    glb->size += size + padding;
    return pc_glb_append(glb, "bufferViews", view);
}

static void add_bounds(json_t *accessor, const float *values, size_t count, size_t components)
{
    json_t *lows = json_array(), *highs = json_array();
    for (size_t c = 0; c < components; c++) {
        float low = INFINITY, high = -INFINITY;
        for (size_t i = 0; i < count; i++) {
            low = pc_minf(low, values[i * components + c]);
            high = pc_maxf(high, values[i * components + c]);
        }
        json_array_append_new(lows, json_real(low));
        json_array_append_new(highs, json_real(high));
    }
    json_object_set_new(accessor, "min", lows);
    json_object_set_new(accessor, "max", highs);
}

int pc_glb_accessor(struct pc_glb *glb, const void *values, size_t count, int components,
                    enum pc_glb_type type, enum pc_glb_use use)
{
    static const char *const shapes[] = {[1] = "SCALAR", "VEC2", "VEC3", "VEC4", [16] = "MAT4"};
    int view =
        pc_glb_view(glb, values, count * (size_t)components * (type == PC_GLB_U16 ? 2 : 4), use);
    json_t *accessor = json_pack("{sisisIss}", "bufferView", view, "componentType", type, "count",
                                 (json_int_t)count, "type", shapes[components]);
    if (type == PC_GLB_FLOAT && components % 2)
        add_bounds(accessor, values, count, (size_t)components);
    return pc_glb_append(glb, "accessors", accessor);
}

int pc_glb_byte_vectors(struct pc_glb *glb, const int8_t *bytes, size_t count)
{
    int view = pc_glb_view(glb, bytes, count * STRIDE, PC_GLB_VERTICES);
    json_object_set_new(json_array_get(json_object_get(glb->root, "bufferViews"), (size_t)view),
                        "byteStride", json_integer(STRIDE));
    int low[3] = {INT8_MAX, INT8_MAX, INT8_MAX}, high[3] = {INT8_MIN, INT8_MIN, INT8_MIN};
    for (size_t i = 0; i < count; i++)
        for (size_t c = 0; c < 3; c++) {
            low[c] = pc_min(low[c], bytes[i * STRIDE + c]);
            high[c] = pc_max(high[c], bytes[i * STRIDE + c]);
        }
    return pc_glb_append(glb, "accessors",
                         json_pack("{si si sb sI ss s[iii] s[iii]}", "bufferView", view,
                                   "componentType", BYTE, "normalized", true, "count",
                                   (json_int_t)count, "type", "VEC3", "min", low[0], low[1], low[2],
                                   "max", high[0], high[1], high[2]));
}

static size_t field_of(const struct pc_glb *glb, const char *list, size_t index, const char *name)
{
    json_t *item = json_array_get(json_object_get(glb->root, list), index);
    return (size_t)json_integer_value(json_object_get(item, name));
}

pc_vec3 *pc_glb_read_vectors(struct pc_glb *glb, int accessor)
{
    size_t view = field_of(glb, "accessors", (size_t)accessor, "bufferView"),
           count = field_of(glb, "accessors", (size_t)accessor, "count"),
           size = field_of(glb, "bufferViews", view, "byteLength");
    void *data = pc_allocate(size, 1);
    off_t place = (off_t)field_of(glb, "bufferViews", view, "byteOffset");
    if (fflush(glb->data) != 0)
        glb->out->failure = errno;
    else if (pread(fileno(glb->data), data, size, place) != (ssize_t)size && !glb->out->failure)
        glb->out->failure = EIO;
    if (field_of(glb, "accessors", (size_t)accessor, "componentType") != BYTE)
        return data;
    pc_vec3 *vectors = PC_NEW(pc_vec3, count);
    const int8_t *bytes = data;
    for (size_t i = 0; i < count; i++, bytes += STRIDE)
        vectors[i] = pc_scale((pc_vec3){bytes[0], bytes[1], bytes[2]}, 1.0F / INT8_MAX);
    free(data);
    return vectors;
}

static void write_chunks(struct pc_glb *glb, struct pc_error *err)
{
    enum { MAGIC = 0x46546C67, JSON_CHUNK = 0x4E4F534A, BINARY_CHUNK = 0x004E4942, HEADERS = 28 };
    pc_glb_append(glb, "buffers", json_pack("{sI}", "byteLength", (json_int_t)glb->size));
    char *text = json_dumps(glb->root, JSON_COMPACT | JSON_REAL_PRECISION(17));
    if (!text)
        pc_out_of_memory();
    size_t length = strlen(text), padded = length + -length % 4,
           total = HEADERS + padded + glb->size;
    if (total > UINT32_MAX)
        pc_fail(err,
                "%s: it would pass the format's 4 GB; give a larger tolerance, or fewer frames",
                glb->out->name);
    pc_write(glb->out, (uint32_t[]){MAGIC, 2, (uint32_t)total, (uint32_t)padded, JSON_CHUNK},
             5 * sizeof(uint32_t));
    pc_print(glb->out, "%s%*s", text, (int)(padded - length), "");
    pc_write(glb->out, (uint32_t[]){(uint32_t)glb->size, BINARY_CHUNK}, 2 * sizeof(uint32_t));
    free(text);
    if (!pc_failed(err))
        pc_write_scratch(glb->out, glb->data);
}

bool pc_glb_finish(struct pc_glb *glb, struct pc_error *err)
{
    if (!pc_failed(err))
        write_chunks(glb, err);
    if (glb->data)
        fclose(glb->data);
    json_decref(glb->root);
    return pc_writer_finish(glb->out, err);
}
