/* EasyMocap's intri.yml and extri.yml, whose keys end in the camera's name. */
#include "base/memory.h"
#include "io/camera/formats.h"

static json_t *field(const json_t *root, const char *prefix, const char *otherwise,
                     const char *name)
{
    char *key = pc_format("%s_%s", prefix, name);
    json_t *value = json_object_get(root, key);
    free(key);
    return value || !otherwise ? value : field(root, otherwise, NULL, name);
}

static bool add_camera(const json_t *lenses, const json_t *poses, const char *name,
                       struct pc_import *import, struct pc_error *err)
{
    struct pc_exact_camera camera = pc_camera_named(import, name);
    struct pc_camera_fields fields = {
        NULL, field(lenses, "K", NULL, name), field(lenses, "dist", "D", name),
        field(poses, "R", "Rot", name), field(poses, "T", NULL, name)};
    double width = pc_tree_number(field(lenses, "W", NULL, name), 0);
    double height = pc_tree_number(field(lenses, "H", NULL, name), 0);
    bool has_size = width > 0 && height > 0; /* -1 is its way of saying none */
    return pc_set_fields(&camera, &fields, err) &&
           (!has_size || pc_set_size(&camera, width, height, err)) &&
           pc_exact_add(&import->cameras, &camera, err);
}

/* The file whose name has `word` in place of "intri" or "extri"; else this one, which has both. */
static json_t *read_half(const char *path, const char word[5], struct pc_error *err)
{
    char *other = pc_format("%s", path), *own = strstr(basename(other), "intri");
    own = own ? own : strstr(basename(other), "extri");
    if (own)
        memcpy(own, word, strlen("intri"));
    json_t *root = pc_read_tree(other, pc_parse_yaml, err);
    free(other);
    return root;
}

bool pc_import_easymocap(const char *path, struct pc_import *import, struct pc_error *err)
{
    json_t *lenses = read_half(path, "intri", err);
    json_t *poses = lenses ? read_half(path, "extri", err) : NULL;
    const json_t *names = json_object_get(poses, "names");
    names = names || !poses ? names : json_object_get(lenses, "names");
    for (size_t i = 0; i < json_array_size(names) && !pc_failed(err); i++) {
        const char *name = json_string_value(json_array_get(names, i));
        if (name && field(poses, "T", NULL, name) && !add_camera(lenses, poses, name, import, err))
            pc_fail_at(err, "%s", path);
        else if (name && !field(poses, "T", NULL, name))
            pc_warnings_add(import->warnings, "%s: camera %s has no pose, and is left out", path,
                            name);
    }
    json_decref(lenses);
    json_decref(poses);
    return !pc_failed(err);
}
