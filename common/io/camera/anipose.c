/* The TOML of Anipose, and of Pose2Sim, FreeMoCap and Caliscope after it: a table for each camera,
 * known by its keys. */
#include "base/memory.h"
#include "io/camera/formats.h"

static bool is_camera(const json_t *table)
{
    return json_object_get(table, "matrix") || json_object_get(table, "distortions") ||
           (json_object_get(table, "size") &&
            (json_object_get(table, "cam_id") || json_object_get(table, "port")));
}

static struct pc_exact_camera named(const struct pc_import *import, const char *key,
                                    const json_t *table)
{
    double number = pc_tree_number(json_object_get(table, "cam_id"),
                                   pc_tree_number(json_object_get(table, "port"), NAN));
    char *numbered = isnan(number) ? NULL : pc_format("cam_%g", number);
    struct pc_exact_camera camera =
        pc_camera_named(import, pc_tree_text(table, "name", numbered ? numbered : key));
    free(numbered);
    return camera;
}

static bool add_camera(const char *path, const char *key, const json_t *table,
                       struct pc_import *import, struct pc_error *err)
{
    struct pc_exact_camera camera = named(import, key, table);
    struct pc_camera_fields fields = {
        json_object_get(table, "size"), json_object_get(table, "matrix"),
        json_object_get(table, "distortions"), json_object_get(table, "rotation"),
        json_object_get(table, "translation")};
    if (json_is_true(json_object_get(table, "ignore")))
        return true;
    if (!json_is_array(fields.rotation) && !json_is_array(fields.translation)) {
        pc_warnings_add(import->warnings, "%s: camera %s has no pose, and is left out", path,
                        camera.name);
        return true;
    }
    camera.is_fisheye = json_is_true(json_object_get(table, "fisheye"));
    return pc_set_fields(&camera, &fields, err) && pc_exact_add(&import->cameras, &camera, err);
}

static bool add_cameras(const char *path, const char *key, json_t *node, struct pc_import *import,
                        struct pc_error *err)
{
    if (is_camera(node))
        return add_camera(path, key, node, import, err);
    for (void *at = json_object_iter(node); at && !pc_failed(err);
         at = json_object_iter_next(node, at))
        add_cameras(path, json_object_iter_key(at), json_object_iter_value(at), import, err);
    for (size_t i = 0; i < json_array_size(node) && !pc_failed(err); i++)
        add_cameras(path, key, json_array_get(node, i), import, err);
    return !pc_failed(err);
}

bool pc_import_anipose(const char *path, struct pc_import *import, struct pc_error *err)
{
    json_t *root = pc_read_tree(path, pc_parse_toml, err);
    if (root && !add_cameras(path, "camera", root, import, err))
        pc_fail_at(err, "%s", path);
    json_decref(root);
    return !pc_failed(err);
}
