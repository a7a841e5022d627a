#include "io/mesh/glb.h"

#include <errno.h>

#include "base/memory.h"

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

int pc_glb_sparse(struct pc_glb *glb, size_t count, const uint32_t *places, const float *values,
                  size_t value_count)
{
    int place_view = pc_glb_view(glb, places, value_count * sizeof *places, PC_GLB_OTHER);
    int value_view = pc_glb_view(glb, values, value_count * sizeof *values, PC_GLB_OTHER);
    return pc_glb_append(glb, "accessors",
                         json_pack("{sisIss s{sI s{sisi} s{si}}}", "componentType", PC_GLB_FLOAT,
                                   "count", (json_int_t)count, "type", "SCALAR", "sparse", "count",
                                   (json_int_t)value_count, "indices", "bufferView", place_view,
                                   "componentType", PC_GLB_U32, "values", "bufferView",
                                   value_view));
}

static void write_chunks(struct pc_glb *glb, struct pc_error *err)
{
    enum { MAGIC = 0x46546C67, JSON_CHUNK = 0x4E4F534A, BINARY_CHUNK = 0x004E4942, HEADERS = 28 };
    pc_glb_append(glb, "buffers", json_pack("{sI}", "byteLength", (json_int_t)glb->size));
    char *text = json_dumps(glb->root, JSON_COMPACT | JSON_REAL_PRECISION(17)), block[1 << 16];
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
    if (fseek(glb->data, 0, SEEK_SET) != 0)
        glb->out->failure = errno;
    for (size_t count; !pc_failed(err) && (count = fread(block, 1, sizeof block, glb->data));)
        pc_write(glb->out, block, count);
    if (ferror(glb->data) && !glb->out->failure)
        glb->out->failure = EIO;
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
