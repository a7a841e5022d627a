#include "io/mesh/glb.h"

#include <errno.h>
#include <unistd.h>

#include "base/memory.h"

enum { BYTE = 5120, STRIDE = 4 }; /* of three bytes, with their padding */

static const char *const LONG_LISTS[PC_GLB_LONG_LISTS] = {"bufferViews", "accessors", "meshes",
                                                          "nodes",       "channels",  "samplers"};
enum { CHANNELS = 4, SAMPLERS };
enum { JSON_FORM = JSON_COMPACT | JSON_REAL_PRECISION(17) };

bool pc_glb_open(struct pc_glb *glb, const char *path, struct pc_error *err)
{
    *glb = (struct pc_glb){
        json_pack("{s{ssss}}", "asset", "version", "2.0", "generator", "perfcap " PC_VERSION),
        .out = pc_writer_open(path, err)};
    bool has_files = glb->out && (glb->data = pc_scratch_file(glb->out));
    for (int i = 0; has_files && i < PC_GLB_LONG_LISTS; i++)
        has_files = (glb->sealed[i].text = pc_scratch_file(glb->out));
    if (glb->out && !has_files)
        pc_fail(err, "%s: cannot make a temporary file: %s", path, strerror(errno));
    return !pc_failed(err);
}

static int sealed_count(const struct pc_glb *glb, const char *list)
{
    for (int i = 0; i < PC_GLB_LONG_LISTS; i++)
        if (strcmp(list, LONG_LISTS[i]) == 0)
            return glb->sealed[i].count;
    return 0;
}

int pc_glb_count(const struct pc_glb *glb, const char *list)
{
    return sealed_count(glb, list) + (int)json_array_size(json_object_get(glb->root, list));
}

json_t *pc_glb_item(const struct pc_glb *glb, const char *list, int index)
{
    return json_array_get(json_object_get(glb->root, list),
                          (size_t)(index - sealed_count(glb, list)));
}

static size_t field_of(const json_t *item, const char *name)
{
    return (size_t)json_integer_value(json_object_get(item, name));
}

static const json_t *view_of(const struct pc_glb *glb, const json_t *accessor)
{
    return pc_glb_item(glb, "bufferViews", (int)field_of(accessor, "bufferView"));
}

void pc_glb_seal(struct pc_glb *glb)
{
    for (int i = 0; i < PC_GLB_LONG_LISTS; i++) {
        const json_t *items = json_object_get(glb->root, LONG_LISTS[i]);
        struct pc_glb_list *list = &glb->sealed[i];
        for (size_t k = 0; k < json_array_size(items); k++)
            if ((list->count++ && fputc(',', list->text) == EOF) ||
                json_dumpf(json_array_get(items, k), list->text, JSON_FORM) != 0)
                glb->out->failure = errno;
        json_object_del(glb->root, LONG_LISTS[i]);
    }
}

int pc_glb_append(struct pc_glb *glb, const char *list, json_t *item)
{
    if (!json_object_get(glb->root, list))
        json_object_set_new(glb->root, list, json_array());
    json_array_append_new(json_object_get(glb->root, list), item);
    return pc_glb_count(glb, list) - 1;
}

static void write_at(struct pc_glb *glb, size_t place, const void *bytes, size_t size)
{
    if (fseeko(glb->data, (off_t)place, SEEK_SET) != 0 || fwrite(bytes, 1, size, glb->data) != size)
        glb->out->failure = errno;
}

/* Without `bytes` it leaves a gap. */
int pc_glb_view(struct pc_glb *glb, const void *bytes, size_t size, enum pc_glb_use use)
{
    json_t *view = json_pack("{sisIsI}", "buffer", 0, "byteOffset", (json_int_t)glb->size,
                             "byteLength", (json_int_t)size);
    if (use)
        json_object_set_new(view, "target", json_integer(use));
    size_t padding = -size % 4;
    if (bytes)
        write_at(glb, glb->size, bytes, size);
    write_at(glb, glb->size + size, "\0\0", padding);
    glb->size += size + padding;
    return pc_glb_append(glb, "bufferViews", view);
}

static void widen_bounds(json_t *accessor, const float *values, size_t count, size_t components)
{
    json_t *lows = json_array(), *highs = json_array();
    for (size_t c = 0; c < components; c++) {
        const json_t *least = json_array_get(json_object_get(accessor, "min"), c),
                     *most = json_array_get(json_object_get(accessor, "max"), c);
        float low = least ? (float)json_real_value(least) : INFINITY,
              high = most ? (float)json_real_value(most) : -INFINITY;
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
    if (values && type == PC_GLB_FLOAT && components % 2)
        widen_bounds(accessor, values, count, (size_t)components);
    return pc_glb_append(glb, "accessors", accessor);
}

int pc_glb_reserve(struct pc_glb *glb, size_t count, int components)
{
    return pc_glb_accessor(glb, NULL, count, components, PC_GLB_FLOAT, PC_GLB_OTHER);
}

void pc_glb_fill(struct pc_glb *glb, int accessor, size_t first, const float *values, size_t count)
{
    json_t *item = pc_glb_item(glb, "accessors", accessor);
    const json_t *view = view_of(glb, item);
    size_t size = field_of(view, "byteLength") / field_of(item, "count"),
           components = size / sizeof *values;
    write_at(glb, field_of(view, "byteOffset") + first * size, values, count * size);
    if (components % 2)
        widen_bounds(item, values, count, components);
}

int pc_glb_byte_vectors(struct pc_glb *glb, const int8_t *bytes, size_t count)
{
    int view = pc_glb_view(glb, bytes, count * STRIDE, PC_GLB_VERTICES);
    json_object_set_new(pc_glb_item(glb, "bufferViews", view), "byteStride", json_integer(STRIDE));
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

pc_vec3 *pc_glb_read_vectors(struct pc_glb *glb, int accessor)
{
    const json_t *item = pc_glb_item(glb, "accessors", accessor), *view = view_of(glb, item);
    size_t count = field_of(item, "count"), size = field_of(view, "byteLength");
    void *data = pc_allocate(size, 1);
    off_t place = (off_t)field_of(view, "byteOffset");
    if (fflush(glb->data) != 0)
        glb->out->failure = errno;
    else if (pread(fileno(glb->data), data, size, place) != (ssize_t)size && !glb->out->failure)
        glb->out->failure = EIO;
    if (field_of(item, "componentType") != BYTE)
        return data;
    pc_vec3 *vectors = PC_NEW(pc_vec3, count);
    const int8_t *bytes = data;
    for (size_t i = 0; i < count; i++, bytes += STRIDE)
        vectors[i] = pc_scale((pc_vec3){bytes[0], bytes[1], bytes[2]}, 1.0F / INT8_MAX);
    free(data);
    return vectors;
}

static void write_list(const struct pc_glb *glb, int list, struct pc_writer *json)
{
    pc_print(json, ",\"%s\":[", LONG_LISTS[list]);
    pc_write_scratch(json, glb->sealed[list].text);
    pc_print(json, "]");
}

/* glTF allows no empty list. */
static void write_json(struct pc_glb *glb, struct pc_writer *json)
{
    pc_glb_append(glb, "buffers", json_pack("{sI}", "byteLength", (json_int_t)glb->size));
    pc_glb_seal(glb);
    char *text = json_dumps(glb->root, JSON_FORM);
    if (!text)
        pc_out_of_memory();
    pc_write(json, text, strlen(text) - 1); /* but for its last brace */
    free(text);
    for (int list = 0; list < CHANNELS; list++)
        if (glb->sealed[list].count)
            write_list(glb, list, json);
    if (glb->sealed[CHANNELS].count) {
        pc_print(json, ",\"animations\":[{\"name\":\"performance\"");
        write_list(glb, CHANNELS, json);
        write_list(glb, SAMPLERS, json);
        pc_print(json, "}]");
    }
    pc_print(json, "}");
    pc_print(json, "%*s", (int)(-ftello(json->file) & 3), "");
}

static void write_chunks(struct pc_glb *glb, struct pc_error *err)
{
    enum { MAGIC = 0x46546C67, JSON_CHUNK = 0x4E4F534A, BINARY_CHUNK = 0x004E4942, HEADERS = 28 };
    struct pc_writer json = {.file = pc_scratch_file(glb->out), .name = glb->out->name};
    if (!json.file) {
        glb->out->failure = errno;
        return;
    }
    write_json(glb, &json);
    if (json.failure)
        glb->out->failure = json.failure;
    size_t padded = (size_t)ftello(json.file), total = HEADERS + padded + glb->size;
    if (total > UINT32_MAX)
        pc_fail(err,
                "%s: it would pass the format's 4 GB; give a larger tolerance, or fewer frames",
                glb->out->name);
    pc_write(glb->out, (uint32_t[]){MAGIC, 2, (uint32_t)total, (uint32_t)padded, JSON_CHUNK},
             5 * sizeof(uint32_t));
    pc_write_scratch(glb->out, json.file);
    pc_write(glb->out, (uint32_t[]){(uint32_t)glb->size, BINARY_CHUNK}, 2 * sizeof(uint32_t));
    fclose(json.file);
    if (!pc_failed(err))
        pc_write_scratch(glb->out, glb->data);
}

bool pc_glb_finish(struct pc_glb *glb, struct pc_error *err)
{
    if (!pc_failed(err))
        write_chunks(glb, err);
    if (glb->data)
        fclose(glb->data);
    for (int i = 0; i < PC_GLB_LONG_LISTS && glb->sealed[i].text; i++)
        fclose(glb->sealed[i].text);
    json_decref(glb->root);
    return pc_writer_finish(glb->out, err);
}
