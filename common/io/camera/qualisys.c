/* The XML that Qualisys Track Manager exports, as NAME.qca.txt. */
#include "base/memory.h"
#include "io/camera/convention.h"
#include "io/camera/formats.h"

/* Focal lengths and centres are in these parts of a pixel. */
static const double SUBPIXELS = 64;

/* Every attribute of a list such as "x y z", from a child of the camera's element. */
static bool read_attributes(const struct pc_exact_camera *camera, const json_t *entry,
                            const char *child, const char *names, double *numbers,
                            struct pc_error *err)
{
    for (size_t length; (length = strcspn(names, " ")); names += length + !!names[length]) {
        char *key = pc_format("@%.*s", (int)length, names);
        *numbers = pc_tree_number(json_object_get(pc_tree_child(entry, child), key), NAN);
        free(key);
        if (isnan(*numbers++))
            return pc_fail(err, "camera %s lacks a number for %.*s in its <%s>", camera->name,
                           (int)length, names, child);
    }
    return true;
}

/* The video is a window of the sensor, with both of its edges included. */
static bool set_lens(struct pc_exact_camera *c, const json_t *entry, struct pc_error *err)
{
    enum { LEFT, TOP, RIGHT, BOTTOM };
    double edges[4] = {0}, k[4] = {0}, terms[5] = {0};
    const json_t *lens = pc_tree_child(entry, "intrinsic");
    if (!read_attributes(c, entry, "fov_video", "left top right bottom", edges, err) ||
        !read_attributes(c, entry, "intrinsic",
                         "focalLengthU focalLengthV centerPointU centerPointV", k, err) ||
        !read_attributes(c, entry, "intrinsic",
                         "radialDistortion1 radialDistortion2 tangentalDistortion1 "
                         "tangentalDistortion2",
                         terms, err))
        return false;
    if (pc_tree_number(json_object_get(lens, "@skew"), 0) != 0)
        return pc_fail(err, "camera %s has a lens model that is not supported: skew", c->name);
    terms[4] = pc_tree_number(json_object_get(lens, "@radialDistortion3"), 0);
    c->fx = k[0] / SUBPIXELS, c->cx = k[2] / SUBPIXELS - edges[LEFT];
    c->fy = k[1] / SUBPIXELS, c->cy = k[3] / SUBPIXELS - edges[TOP];
    return pc_set_distortion(c, terms, PC_COUNT(terms), err) &&
           pc_set_size(c, edges[RIGHT] - edges[LEFT] + 1, edges[BOTTOM] - edges[TOP] + 1, err);
}

static bool set_pose(struct pc_exact_camera *camera, const json_t *entry, struct pc_error *err)
{
    double n[12] = {0};
    if (!read_attributes(camera, entry, "transform", "r11 r12 r13 r21 r22 r23 r31 r32 r33 x y z", n,
                         err))
        return false;
    pc_dmat3 rotation = pc_dmat3_at(n, 3);
    if (!pc_make_rotation_exact(camera, &rotation, err))
        return false;
    pc_exact_place(camera, rotation, pc_dvec3_at(n + 9));
    pc_convert_pose(camera, PC_OPENGL_AXES);
    return true;
}

static bool is_video(const json_t *entry)
{
    const char *model = pc_tree_text(entry, "@model", "");
    return strcasestr(model, "video") || strcasestr(model, "hybrid");
}

bool pc_import_qualisys(const char *path, struct pc_import *import, struct pc_error *err)
{
    json_t *root = pc_read_tree(path, pc_parse_xml, err);
    const json_t *entries =
        json_object_get(pc_tree_child(pc_tree_child(root, "calibration"), "cameras"), "camera");
    bool wants_video = pc_any_entry(entries, is_video);
    import->unit = 0.001;
    for (size_t i = 0; i < json_array_size(entries) && !pc_failed(err); i++) {
        const json_t *entry = json_array_get(entries, i);
        if ((wants_video && !is_video(entry)) || !strcmp(pc_tree_text(entry, "@active", "1"), "0"))
            continue;
        struct pc_exact_camera camera = pc_camera_named(import, pc_tree_text(entry, "@serial", ""));
        if (!set_lens(&camera, entry, err) || !set_pose(&camera, entry, err) ||
            !pc_exact_add(&import->cameras, &camera, err))
            pc_fail_at(err, "%s", path);
    }
    json_decref(root);
    return !pc_failed(err);
}
