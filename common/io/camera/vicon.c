/* Vicon's XCP. Its lens model goes the other way from OpenCV's: a pixel at r pixels from the centre
 * belongs at r (1 + w1 r^2 + w2 r^4 + w3 r^6). So OpenCV's terms are fitted to it. */
#include "base/memory.h"
#include "io/camera/formats.h"

/* Returns by how many pixels the camera's lens may then differ from Vicon's. That may have a centre
 * of distortion apart from the principal point, which ours has not. */
static double fit_distortion(struct pc_exact_camera *c, const double centre[2], const double w[3])
{
    struct pc_lens_sample samples[PC_LENS_SAMPLES];
    double step = pc_corner_radius(c) / PC_LENS_SAMPLES, last = 0, steepest = 0;
    for (int i = 0; i < PC_LENS_SAMPLES; i++) {
        double radius = step * (i + 1), square = pow(radius * c->fx, 2);
        double ideal = radius * (1 + square * (w[0] + square * (w[1] + square * w[2])));
        samples[i] = (struct pc_lens_sample){atan(ideal), radius};
        steepest = fmax(steepest, fabs((ideal - last) / step - 1));
        last = ideal;
    }
    return pc_fit_lens(c, samples) + steepest * hypot(centre[0] - c->cx, centre[1] - c->cy);
}

/* VICON_RADIAL is w1 w2. VICON_RADIAL2 is the model's name, a centre, and w1 w2 w3. */
static bool read_radial(const struct pc_exact_camera *c, const json_t *key_frame, double n[5],
                        struct pc_error *err)
{
    static const char model[] = "Vicon3Parameter ";
    const char *text = pc_tree_text(key_frame, "@VICON_RADIAL2", NULL);
    n[0] = c->cx, n[1] = c->cy, n[2] = n[3] = n[4] = 0;
    bool is_read;
    if (text) {
        json_t *rest =
            strncmp(text, model, strlen(model)) ? NULL : json_string(text + strlen(model));
        is_read = pc_tree_numbers(rest, n, 5) == 5;
        json_decref(rest);
    } else {
        is_read = pc_tree_numbers(json_object_get(key_frame, "@VICON_RADIAL"), n + 2, 2) == 2;
    }
    return is_read ||
           pc_fail(err, "camera %s has a lens model that is not supported: %.*s", c->name,
                   text ? (int)strcspn(text, " ") : 40, text ? text : "no VICON_RADIAL");
}

static bool read_numbers(const struct pc_exact_camera *camera, const json_t *element,
                         const char *key, int count, double *numbers, struct pc_error *err)
{
    return pc_tree_numbers(json_object_get(element, key), numbers, count) == count ||
           pc_fail(err, "camera %s lacks %d number%s for %s", camera->name, count,
                   count > 1 ? "s" : "", key + 1);
}

static bool set_camera(struct pc_exact_camera *c, const json_t *entry, const json_t *key_frame,
                       struct pc_error *err)
{
    double size[2], centre[2], q[4], position[3];
    if (!read_numbers(c, entry, "@SENSOR_SIZE", 2, size, err) ||
        !read_numbers(c, key_frame, "@FOCAL_LENGTH", 1, &c->fx, err) ||
        !read_numbers(c, key_frame, "@PRINCIPAL_POINT", 2, centre, err) ||
        !read_numbers(c, key_frame, "@ORIENTATION", 4, q, err) ||
        !read_numbers(c, key_frame, "@POSITION", 3, position, err))
        return false;
    if (!(fabs(hypot(hypot(q[0], q[1]), hypot(q[2], q[3])) - 1) < 0.01))
        return pc_fail(err, "camera %s: its ORIENTATION is no unit quaternion", c->name);
    c->fy = c->fx / pc_tree_number(json_object_get(entry, "@PIXEL_ASPECT_RATIO"), 1);
    c->skew = pc_tree_number(json_object_get(entry, "@SKEW"), 0);
    c->cx = centre[0], c->cy = centre[1];
    pc_dvec3 rotation = pc_drodrigues_of_quaternion((double[]){q[3], q[0], q[1], q[2]});
    pc_exact_place(c, pc_drotation(rotation), pc_dvec3_at(position));
    return pc_set_size(c, size[0], size[1], err) && pc_exact_check(c, err);
}

static bool add_camera(const char *path, const json_t *entry, struct pc_import *import,
                       struct pc_error *err)
{
    struct pc_exact_camera camera = pc_camera_named(import, pc_tree_text(entry, "@DEVICEID", ""));
    const json_t *key_frames = json_object_get(pc_tree_child(entry, "KeyFrames"), "KeyFrame"),
                 *first = json_array_get(key_frames, 0);
    double radial[5];
    if (!first) {
        pc_warnings_add(import->warnings, "%s: camera %s has no pose, and is left out", path,
                        camera.name);
        return true;
    }
    if (!set_camera(&camera, entry, first, err) || !read_radial(&camera, first, radial, err))
        return false;
    if (!pc_judge_lens_fit(path, &camera, fit_distortion(&camera, radial, radial + 2), import, err))
        return false;
    if (json_array_size(key_frames) > 1)
        pc_warnings_add(import->warnings, "%s: camera %s moves; its first key frame is used", path,
                        camera.name);
    return pc_exact_add(&import->cameras, &camera, err);
}

static bool is_video(const json_t *entry)
{
    return strcmp(pc_tree_text(entry, "@SYSTEM", ""), "DV") == 0 ||
           strcmp(pc_tree_text(entry, "@ISDV", "0"), "0") != 0;
}

bool pc_import_vicon(const char *path, struct pc_import *import, struct pc_error *err)
{
    json_t *root = pc_read_tree(path, pc_parse_xml, err);
    const json_t *entries = json_object_get(pc_tree_child(root, "Cameras"), "Camera");
    bool wants_video = pc_any_entry(entries, is_video);
    import->unit = 0.001;
    import->has_sensor_sizes = true;
    for (size_t i = 0; i < json_array_size(entries) && !pc_failed(err); i++) {
        const json_t *entry = json_array_get(entries, i);
        if ((!wants_video || is_video(entry)) && !add_camera(path, entry, import, err))
            pc_fail_at(err, "%s", path);
    }
    json_decref(root);
    return !pc_failed(err);
}
