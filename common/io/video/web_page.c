#include "io/video/web_page.h"

#include <libavutil/base64.h>

#include "base/memory.h"
#include "io/file/folder.h"
#include "io/video/still.h"

json_t *pc_vector_json(pc_vec3 v)
{
    return json_pack("[fff]", v.x, v.y, v.z);
}

json_t *pc_camera_json(const struct pc_camera *c)
{
    pc_mat3 r = c->camera_from_world;
    return json_pack("{ss si si s[fffff] s[ffffffff] sb sf s[ooo] so}", "name", c->name, "width",
                     c->width, "height", c->height, "matrix", c->fx, c->fy, c->cx, c->cy, c->skew,
                     "lens", c->k1, c->k2, c->p1, c->p2, c->k3, c->k4, c->k5, c->k6, "fisheye",
                     c->is_fisheye, "rayLimit", c->ray_limit, "rotation", pc_vector_json(r.x),
                     pc_vector_json(r.y), pc_vector_json(r.z), "centre", pc_vector_json(c->centre));
}

json_t *pc_bytes_json(const char *prefix, const void *bytes, size_t size)
{
    size_t start = strlen(prefix);
    char *text = strcpy(PC_NEW(char, start + AV_BASE64_SIZE(size)), prefix);
    av_base64_encode(text + start, (int)AV_BASE64_SIZE(size), bytes, (int)size);
    json_t *string = json_string_nocheck(text);
    free(text);
    return string;
}

json_t *pc_jpeg_json(const char *prefix, const struct pc_image *picture, int quantiser,
                     struct pc_error *err)
{
    char *bytes = NULL;
    size_t size = 0;
    struct pc_writer memory = {.file = open_memstream(&bytes, &size),
                               .name = "a picture in the page"};
    if (!memory.file)
        pc_out_of_memory();
    pc_write_jpeg(&memory, picture, quantiser, err);
    fclose(memory.file);
    json_t *string = pc_bytes_json(prefix, bytes, size);
    free(bytes);
    return string;
}

/* With every < escaped, no name can end the element that holds the data. */
static int write_escaped(const char *text, size_t size, void *out)
{
    for (const char *end = text + size; text < end;) {
        const char *bracket = memchr(text, '<', (size_t)(end - text));
        pc_write(out, text, (size_t)((bracket ? bracket : end) - text));
        pc_print(out, "%s", bracket ? "\\u003c" : "");
        text = bracket ? bracket + 1 : end;
    }
    return 0;
}

static bool needs_no_escape(const char *text, size_t size)
{
    uint8_t is_special = 0;
    for (const char *c = text; c < text + size; c++)
        is_special |= ((uint8_t)*c < ' ') | (*c == '"') | (*c == '\\') | (*c == '<');
    return !is_special;
}

/* Nearly all of a page is Base64, which Jansson would decode as UTF-8, a character at a time. */
static void write_json(struct pc_writer *out, const json_t *value)
{
    const char *text = json_string_value(value), *key;
    json_t *part;
    if (text && needs_no_escape(text, json_string_length(value))) {
        pc_write(out, "\"", 1);
        pc_write(out, text, json_string_length(value));
        pc_write(out, "\"", 1);
    } else if (json_array_size(value)) {
        for (size_t i = 0; i < json_array_size(value); i++) {
            pc_write(out, i ? "," : "[", 1);
            write_json(out, json_array_get(value, i));
        }
        pc_write(out, "]", 1);
    } else if (json_object_size(value)) {
        const char *separator = "{";
        json_object_foreach((json_t *)value, key, part)
        {
            json_t *name = json_string_nocheck(key);
            pc_write(out, separator, 1);
            write_json(out, name);
            pc_write(out, ":", 1);
            write_json(out, part);
            json_decref(name);
            separator = ",";
        }
        pc_write(out, "}", 1);
    } else {
        json_dump_callback(value, write_escaped, out, JSON_ENCODE_ANY | JSON_REAL_PRECISION(9));
    }
}

/* Copies the page up to a marker, and returns what follows that. */
static const char *copy_until(struct pc_writer *out, const char *html, const char *marker)
{
    const char *end = strstr(html, marker);
    pc_write(out, html, (size_t)(end - html));
    return end + strlen(marker);
}

bool pc_write_web_page(const char *path, struct pc_web_page page, const json_t *data,
                       struct pc_error *err)
{
    struct pc_writer *out =
        pc_failed(err) || !pc_make_folder_for(path, err) ? NULL : pc_writer_open_text(path, err);
    if (out) {
        const char *html = copy_until(out, page.html, "/* style */");
        pc_print(out, "%s", page.style);
        html = copy_until(out, html, "/* data */");
        write_json(out, data);
        html = copy_until(out, html, "/* script */");
        pc_print(out, "%s%s", page.script, html);
    }
    return pc_writer_finish(out, err);
}
