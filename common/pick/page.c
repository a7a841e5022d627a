#include "pick/page.h"

#include <jansson.h>
#include <libavutil/base64.h>

#include "base/memory.h"
#include "body/stick_figure.h"
#include "io/file_set.h"
#include "io/footage.h"
#include "io/skeleton_file.h"
#include "io/still.h"
#include "io/take.h"
#include "io/text_file.h"

/* The files of page/, one after another, as the assembler reads them. */
#define EMBED(file) ".incbin \"common/pick/page/" file "\"\n"
#define STRING(name, files)                                                                        \
    ".pushsection .rodata\n.globl " #name "\n" #name ":\n" files ".byte 0\n.popsection\n"
__asm__(STRING(pc_pick_html, EMBED("pick.html")));
__asm__(STRING(pc_pick_style, EMBED("pick.css")));
__asm__(STRING(pc_pick_script,
               EMBED("geometry.js") EMBED("clicks.js") EMBED("draw.js") EMBED("pick.js")));
extern const char pc_pick_html[], pc_pick_style[], pc_pick_script[];

static json_t *vector_json(pc_vec3 v)
{
    return json_pack("[fff]", v.x, v.y, v.z);
}

static json_t *picture_json(const struct pc_image *picture, const char *path, struct pc_error *err)
{
    char *bytes = NULL;
    size_t size = 0;
    struct pc_writer memory = {.file = open_memstream(&bytes, &size), .name = (char *)path};
    if (!memory.file)
        pc_out_of_memory();
    pc_write_jpeg(&memory, picture, err);
    fclose(memory.file);
    char *text = PC_NEW(char, AV_BASE64_SIZE(size));
    av_base64_encode(text, (int)AV_BASE64_SIZE(size), (const uint8_t *)bytes, (int)size);
    json_t *address = json_pack("s+", "data:image/jpeg;base64,", text);
    PC_FREE(bytes, text);
    return address;
}

static json_t *camera_json(const struct pc_camera *c, json_t *picture)
{
    pc_mat3 r = c->camera_from_world;
    return json_pack("{ss si si s[fffff] s[ffffffff] sb sf s[ooo] so so}", "name", c->name, "width",
                     c->width, "height", c->height, "matrix", c->fx, c->fy, c->cx, c->cy, c->skew,
                     "lens", c->k1, c->k2, c->p1, c->p2, c->k3, c->k4, c->k5, c->k6, "fisheye",
                     c->is_fisheye, "rayLimit", pc_minf(c->ray_limit, 1e9F), "rotation",
                     vector_json(r.x), vector_json(r.y), vector_json(r.z), "centre",
                     vector_json(c->centre), "picture", picture);
}

static json_t *cameras_json(const char *take, const struct pc_rig *rig, int frame, const char *path,
                            struct pc_error *err)
{
    json_t *cameras = json_array();
    struct pc_views views = {0};
    struct pc_footage *footage =
        pc_footage_open(take, PC_FOOTAGE_PICTURES, rig, (struct pc_span){frame, frame}, err);
    if (footage)
        pc_footage_read_at(footage, frame, &views, err);
    for (int c = 0; c < views.count && !pc_failed(err); c++) {
        json_t *camera = camera_json(&rig->cameras[c], picture_json(&views.images[c], path, err));
        if (json_array_append_new(cameras, camera) != 0)
            pc_fail(err, "%s/calibration.txt: the name %s is not UTF-8", take,
                    rig->cameras[c].name);
    }
    pc_footage_close(footage);
    pc_views_free(&views);
    return cameras;
}

static json_t *joints_json(const char *take, struct pc_error *err)
{
    json_t *joints = json_array();
    struct pc_skeleton skeleton = {0};
    char *path = pc_format("%s/skeleton.txt", take);
    pc_read_skeleton(pc_take_holds(take, "skeleton.txt") ? path : NULL, &skeleton, err);
    for (int j = 0; j < skeleton.joint_count && !pc_failed(err); j++) {
        const struct pc_joint *own = &skeleton.joints[j];
        json_t *joint = json_pack("{ss si so si sb}", "name", own->name, "parent", own->parent,
                                  "rest", vector_json(own->rest), "side", pc_side_of(own->name),
                                  "isLandmark", own->is_landmark);
        if (json_array_append_new(joints, joint) != 0)
            pc_fail(err, "%s: the name %s is not UTF-8", path, own->name);
    }
    pc_skeleton_free(&skeleton);
    free(path);
    return joints;
}

/* As text, so that the page can mend what pc-joints would refuse. */
static json_t *clicks_json(const char *take, struct pc_error *err)
{
    struct pc_text_file file = {0};
    char *path = pc_format("%s/clicks.txt", take);
    bool is_there = pc_take_holds(take, "clicks.txt") && pc_text_open(&file, path, err);
    json_t *text = json_string(is_there ? file.text : "");
    if (!text)
        pc_fail(err, "%s: save it as UTF-8", path);
    pc_text_close(&file);
    free(path);
    return text;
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

/* Copies the page up to a marker, and returns what follows that. */
static const char *copy_until(struct pc_writer *out, const char *html, const char *marker)
{
    const char *end = strstr(html, marker);
    pc_write(out, html, (size_t)(end - html));
    return end + strlen(marker);
}

bool pc_write_pick_page(const char *take, const char *title, const struct pc_rig *rig, int frame,
                        const char *path, struct pc_error *err)
{
    json_t *data = json_pack("{si}", "frame", frame);
    char *folder = realpath(title, NULL);
    json_object_set_new(data, "name", json_string(basename(folder ? folder : title)));
    json_object_set_new(data, "joints", joints_json(take, err));
    json_object_set_new(data, "clicks", clicks_json(take, err));
    json_object_set_new(data, "cameras", cameras_json(take, rig, frame, path, err));
    struct pc_writer *out =
        pc_failed(err) || !pc_make_folder_for(path, err) ? NULL : pc_writer_open_text(path, err);
    if (out) {
        const char *html = copy_until(out, pc_pick_html, "/* style */");
        pc_print(out, "%s", pc_pick_style);
        html = copy_until(out, html, "/* data */");
        json_dump_callback(data, write_escaped, out, JSON_COMPACT | JSON_REAL_PRECISION(9));
        html = copy_until(out, html, "/* script */");
        pc_print(out, "%s%s", pc_pick_script, html);
    }
    json_decref(data);
    free(folder);
    return pc_writer_finish(out, err);
}
