/* The JSON of the CMU Panoptic Studio. */
#include "io/camera/formats.h"

bool pc_import_panoptic(const char *path, struct pc_import *import, struct pc_error *err)
{
    import->unit = 0.01;
    json_t *root = pc_read_tree(path, pc_parse_json, err);
    const json_t *entries = json_object_get(root, "cameras");
    for (size_t i = 0; i < json_array_size(entries) && !pc_failed(err); i++) {
        const json_t *entry = json_array_get(entries, i);
        struct pc_exact_camera camera = pc_camera_named(import, pc_tree_text(entry, "name", ""));
        struct pc_camera_fields fields = {json_object_get(entry, "resolution"),
                                          json_object_get(entry, "K"),
                                          json_object_get(entry, "distCoef"),
                                          json_object_get(entry, "R"), json_object_get(entry, "t")};
        if (!pc_set_fields(&camera, &fields, err) || !pc_exact_add(&import->cameras, &camera, err))
            pc_fail_at(err, "%s", path);
    }
    json_decref(root);
    return !pc_failed(err);
}
