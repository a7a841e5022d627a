/* The transforms.json of NeRF, Instant NGP and nerfstudio. */
#include <strings.h>

#include "base/memory.h"
#include "base/options.h"
#include "io/camera/formats.h"

/* A key of the frame wins over the same at the top. */
struct scope {
    const json_t *root, *frame;
};

static const json_t *find(struct scope scope, const char *key)
{
    const json_t *own = json_object_get(scope.frame, key);
    return own ? own : json_object_get(scope.root, key);
}

static double number(struct scope scope, const char *key, double otherwise)
{
    return pc_tree_number(find(scope, key), otherwise);
}

static double focal_length(struct scope scope, const char *key, const char *angle, double side)
{
    return number(scope, key, side / (2 * tan(number(scope, angle, NAN) / 2)));
}

static bool set_pinhole(struct pc_exact_camera *c, struct scope scope, struct pc_error *err)
{
    if (!pc_set_size(c, number(scope, "w", 0), number(scope, "h", 0), err))
        return false;
    c->is_relative = !c->width && !find(scope, "fl_x");
    c->fx = focal_length(scope, "fl_x", "camera_angle_x", c->is_relative ? 1 : c->width);
    c->fy = focal_length(scope, "fl_y", "camera_angle_y", c->height ? (double)c->height : NAN);
    c->fx = isnan(c->fx) ? c->fy : c->fx;
    c->fy = isnan(c->fy) ? c->fx : c->fy;
    c->cx = number(scope, "cx", c->width / 2.0) - 0.5;
    c->cy = number(scope, "cy", c->height / 2.0) - 0.5;
    if (!c->width && !c->is_relative && !find(scope, "cx"))
        return pc_fail(err, "camera %s has neither cx and cy nor w and h", c->name);
    return !isnan(c->fx) || pc_fail(err, "camera %s has neither fl_x nor camera_angle_x", c->name);
}

static bool set_distortion(struct pc_exact_camera *c, struct scope scope, struct pc_error *err)
{
    static const char models[] =
        "OPENCV_FISHEYE|OPENCV|PINHOLE|SIMPLE_PINHOLE|RADIAL|SIMPLE_RADIAL";
    const char *name = json_string_value(find(scope, "camera_model"));
    int model = 1;
    if (name && !pc_parse_choice(models, name, &model))
        return pc_fail(err, "camera %s has the model %s, which is not supported", c->name, name);
    c->is_fisheye = model == 0 || json_is_true(find(scope, "is_fisheye"));
    c->k1 = number(scope, "k1", 0), c->k2 = number(scope, "k2", 0);
    c->k3 = number(scope, "k3", 0), c->k4 = number(scope, "k4", 0);
    c->p1 = number(scope, "p1", 0), c->p2 = number(scope, "p2", 0);
    const json_t *list = find(scope, "distortion_params");
    if (list && (json_object_get(scope.frame, "distortion_params") ||
                 !json_object_get(scope.frame, "k1"))) {
        double k[6];
        if (pc_tree_numbers(list, k, PC_COUNT(k)) != PC_COUNT(k))
            return pc_fail(err, "camera %s: its distortion_params are not k1 k2 k3 k4 p1 p2",
                           c->name);
        c->k1 = k[0], c->k2 = k[1], c->k3 = k[2], c->k4 = k[3], c->p1 = k[4], c->p2 = k[5];
    }
    return c->is_fisheye || c->k4 == 0 ||
           pc_fail(err, "camera %s has a k4 but is no fisheye, a model that is not supported",
                   c->name);
}

/* Its poses take the camera to the world, with y up and z backwards. */
static bool set_pose(struct pc_exact_camera *camera, const json_t *matrix, struct pc_error *err)
{
    double m[16];
    int count = pc_tree_numbers(matrix, m, PC_COUNT(m));
    if (count != 12 && count != 16)
        return pc_fail(err, "camera %s lacks a transform_matrix of 4 x 4 numbers", camera->name);
    pc_dmat3 axes = pc_dtranspose(pc_dmat3_at(m, 4));
    pc_dmat3 rotation = {axes.x, pc_dscale(axes.y, -1), pc_dscale(axes.z, -1)};
    if (!pc_make_rotation_exact(camera, &rotation, err))
        return false;
    pc_exact_place(camera, rotation, (pc_dvec3){m[3], m[7], m[11]});
    return true;
}

bool pc_import_nerf(const char *path, struct pc_import *import, struct pc_error *err)
{
    json_t *root = pc_read_tree(path, pc_parse_json, err);
    const json_t *frames = json_object_get(root, "frames");
    for (size_t i = 0; i < json_array_size(frames) && !pc_failed(err); i++) {
        struct scope scope = {root, json_array_get(frames, i)};
        struct pc_exact_camera camera =
            pc_camera_named(import, pc_tree_text(scope.frame, "file_path", ""));
        if (!set_pinhole(&camera, scope, err) || !set_distortion(&camera, scope, err) ||
            !set_pose(&camera, json_object_get(scope.frame, "transform_matrix"), err) ||
            !pc_exact_add(&import->cameras, &camera, err))
            pc_fail_at(err, "%s", path);
    }
    json_decref(root);
    return !pc_failed(err);
}
