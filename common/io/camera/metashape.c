/* The cameras that Agisoft Metashape, or PhotoScan before it, exports as XML. */
#include "base/memory.h"
#include "io/camera/formats.h"

/* The child of that name whose attribute has the value, or NULL. */
static const json_t *child_with(const json_t *parent, const char *name, const char *attribute,
                                const char *value)
{
    const json_t *children = json_object_get(parent, name);
    for (size_t i = 0; i < json_array_size(children); i++)
        if (strcmp(pc_tree_text(json_array_get(children, i), attribute, ""), value) == 0)
            return json_array_get(children, i);
    return NULL;
}

static double term(const json_t *element, const char *name)
{
    return pc_tree_number(json_object_get(element, name), 0);
}

static bool set_lens(struct pc_exact_camera *c, const json_t *sensor, struct pc_error *err)
{
    const json_t *lens = child_with(sensor, "calibration", "@class", "adjusted");
    lens = lens ? lens : pc_tree_child(sensor, "calibration");
    const char *type = pc_tree_text(lens, "@type", pc_tree_text(sensor, "@type", "frame"));
    if (!lens)
        return pc_fail(err, "camera %s has no calibrated sensor", c->name);
    if (strcmp(type, "frame") != 0 || term(lens, "k4") != 0 || term(lens, "p3") != 0 ||
        term(lens, "p4") != 0)
        return pc_fail(err, "camera %s has a lens model that is not supported: %s", c->name,
                       strcmp(type, "frame") ? type : "k4, p3 or p4");
    const json_t *size =
        pc_tree_child(pc_tree_child(lens, "resolution") ? lens : sensor, "resolution");
    if (!pc_set_size(c, term(size, "@width"), term(size, "@height"), err))
        return false;
    bool is_old = !json_object_get(lens, "f"); /* and counts cx and cy from the corner */
    c->fx = is_old ? term(lens, "fx") : term(lens, "f") + term(lens, "b1");
    c->fy = term(lens, is_old ? "fy" : "f");
    c->skew = term(lens, is_old ? "skew" : "b2");
    c->cx = term(lens, "cx") + (is_old ? 0 : c->width / 2.0) - 0.5;
    c->cy = term(lens, "cy") + (is_old ? 0 : c->height / 2.0) - 0.5;
    c->k1 = term(lens, "k1"), c->k2 = term(lens, "k2"), c->k3 = term(lens, "k3");
    c->p1 = term(lens, "p2"), c->p2 = term(lens, "p1");
    return true;
}

/* A component may repeat the chunk's transform, or stand in for it. */
static const json_t *world_from_chunk(const json_t *chunk, const json_t *entry)
{
    const json_t *own = pc_tree_child(chunk, "transform");
    const json_t *component = child_with(pc_tree_child(chunk, "components"), "component", "@id",
                                         pc_tree_text(entry, "@component_id", "0"));
    return own ? own : pc_tree_child(component, "transform");
}

static bool set_pose(struct pc_exact_camera *camera, const json_t *chunk, const json_t *entry,
                     struct pc_error *err)
{
    const json_t *world = world_from_chunk(chunk, entry);
    double m[16], r[9] = {1, 0, 0, 0, 1, 0, 0, 0, 1}, t[3] = {0};
    double scale = pc_tree_number(json_object_get(world, "scale"), 1);
    if (pc_tree_numbers(json_object_get(entry, "transform"), m, 16) != 16 ||
        pc_tree_numbers(json_object_get(world, "rotation"), r, 9) % 9 != 0 ||
        pc_tree_numbers(json_object_get(world, "translation"), t, 3) % 3 != 0)
        return pc_fail(err, "camera %s: its transform, or the chunk's, lacks numbers",
                       camera->name);
    pc_dmat3 turn = pc_dmat3_at(r, 3);
    pc_dmat3 rotation = pc_dtranspose(pc_dmultiply(turn, pc_dmat3_at(m, 4)));
    if (!pc_make_rotation_exact(camera, &rotation, err))
        return false;
    pc_dvec3 centre = pc_dapply(turn, (pc_dvec3){m[3], m[7], m[11]});
    pc_exact_place(camera, rotation, pc_dadd_scaled(pc_dvec3_at(t), centre, scale));
    return true;
}

/* Returns how many were never aligned. */
static int add_group(const json_t *chunk, const json_t *group, struct pc_import *import,
                     struct pc_error *err)
{
    const json_t *entries = json_object_get(group, "camera"),
                 *inner = json_object_get(group, "group");
    int unaligned = 0;
    for (size_t i = 0; i < json_array_size(entries) && !pc_failed(err); i++) {
        const json_t *entry = json_array_get(entries, i);
        const json_t *sensor = child_with(pc_tree_child(chunk, "sensors"), "sensor", "@id",
                                          pc_tree_text(entry, "@sensor_id", "0"));
        struct pc_exact_camera camera = pc_camera_named(import, pc_tree_text(entry, "@label", ""));
        if (!json_object_get(entry, "transform"))
            unaligned++;
        else if (set_lens(&camera, sensor, err) && set_pose(&camera, chunk, entry, err))
            pc_exact_add(&import->cameras, &camera, err);
    }
    for (size_t i = 0; i < json_array_size(inner); i++)
        unaligned += add_group(chunk, json_array_get(inner, i), import, err);
    return unaligned;
}

bool pc_import_metashape(const char *path, struct pc_import *import, struct pc_error *err)
{
    json_t *root = pc_read_tree(path, pc_parse_xml, err);
    const json_t *document = pc_tree_child(root, "document");
    const json_t *chunk = pc_tree_child(document ? document : root, "chunk");
    int unaligned = add_group(chunk, pc_tree_child(chunk, "cameras"), import, err);
    if (root && pc_failed(err))
        pc_fail_at(err, "%s", path);
    if (unaligned)
        pc_warnings_add(import->warnings, "%s: %d cameras were never aligned, and are left out",
                        path, unaligned);
    json_decref(root);
    return !pc_failed(err);
}
