/* OpenCV's FileStorage, as XML, YAML or JSON. Each author names the entries as they please, so they
 * are known by their shapes, with a word of the name where two shapes are alike. */
#include <ctype.h>
#include <fnmatch.h>

#include "base/memory.h"
#include "base/text.h"
#include "io/camera/formats.h"

enum { MAX_NUMBERS = 16 };

/* What one camera's files hold. */
struct entries {
    struct pc_camera_fields fields;
    const json_t *pose, *projection;
    double width, height;
    bool is_fisheye, names_model;
};

static bool is_like(const char *text, const char *pattern)
{
    return fnmatch(pattern, text, FNM_EXTMATCH | FNM_CASEFOLD) == 0;
}

static bool is_intrinsic(const double *k)
{
    return k[3] == 0 && k[6] == 0 && k[7] == 0 && k[8] == 1 && k[0] > 2;
}

static bool is_rotation(const double *numbers, int stride)
{
    pc_dmat3 m = pc_dmat3_at(numbers, stride);
    return fabs(pc_ddeterminant(m) - 1) < 0.1 && pc_dmake_rotation(&m);
}

/* Where an entry of that name and shape belongs, or NULL. */
static const json_t **place_for(struct entries *found, const char *key, const double *n, int count)
{
    struct pc_camera_fields *fields = &found->fields;
    if (is_like(key, "*@(new|opt|err|rect)*"))
        return NULL;
    if (count == 9 && is_intrinsic(n))
        return &fields->matrix;
    if (count >= 4 && is_like(key, "@(*dist*|*coef*|d*([0-9_])|kc)"))
        return &fields->distortion;
    if ((count == 9 && is_rotation(n, 3)) || (count == 3 && is_like(key, "@(r*|*rot*|*rvec*)")))
        return &fields->rotation;
    if (count == 3 && is_like(key, "@(t*|*trans*|*tvec*)"))
        return &fields->translation;
    if (count == 12 || count == 16)
        return is_rotation(n, 4) ? &found->pose : count == 12 ? &found->projection : NULL;
    bool is_size = count == 2 && is_like(key, "?(im*|frame*|camera*)@(size|resolution)");
    return is_size ? &fields->size : NULL;
}

static bool search(json_t *node, struct entries *found, struct pc_error *err)
{
    for (size_t i = 0; i < json_array_size(node); i++)
        search(json_array_get(node, i), found, err);
    for (void *at = json_object_iter(node); at; at = json_object_iter_next(node, at)) {
        const char *key = json_object_iter_key(at);
        json_t *value = json_object_iter_value(at);
        double n[MAX_NUMBERS];
        int count = pc_tree_numbers(value, n, MAX_NUMBERS);
        const char *text = json_is_string(value)
                               ? json_string_value(value)
                               : pc_tree_text(json_array_get(value, 0), "#text", "");
        const json_t **place = count > 1 ? place_for(found, key, n, count) : NULL;
        if (place == &found->fields.matrix && *place && !json_equal(*place, value))
            return pc_fail(err, "'%s' is a second camera matrix; give each camera its own file",
                           key);
        if (place && !*place)
            *place = value;
        if (count == 1 && is_like(key, "?(im*|frame*|camera*)width"))
            found->width = n[0];
        if (count == 1 && is_like(key, "?(im*|frame*|camera*)height"))
            found->height = n[0];
        found->is_fisheye |=
            is_like(key, "*fisheye*")
                ? (count == 1 && n[0] != 0) || is_like(text, "true")
                : is_like(key, "*model*") && is_like(text, "*@(fisheye|equidistant)*");
        found->names_model |= is_like(key, "*fisheye*") || (is_like(key, "*dist*model*") && *text);
        if (count <= 0)
            search(value, found, err);
    }
    return !pc_failed(err);
}

/* Four terms may be a fisheye's k1 k2 k3 k4, or k1 k2 p1 p2. OpenCV's usual calibration gives five
 * or more, but other programs write those four. */
static bool is_ambiguous(const struct entries *found, double terms[4])
{
    return !found->is_fisheye && !found->names_model &&
           pc_tree_numbers(found->fields.distortion, terms, 4) == 4 &&
           hypot(hypot(terms[0], terms[1]), hypot(terms[2], terms[3])) > 0;
}

/* No lens is so far off centre that its p1 or p2 reaches this. */
static bool has_fisheye_terms(const struct entries *found)
{
    const double most_tangential = 0.02;
    double terms[4];
    return is_ambiguous(found, terms) && fmax(fabs(terms[2]), fabs(terms[3])) > most_tangential;
}

static bool set_camera(struct pc_exact_camera *camera, struct entries *found, struct pc_error *err)
{
    double p[MAX_NUMBERS];
    camera->is_fisheye = found->is_fisheye || has_fisheye_terms(found);
    if (!pc_set_size(camera, found->width, found->height, err))
        return false;
    if (!found->fields.matrix && pc_tree_numbers(found->projection, p, 12) == 12)
        return pc_set_projection(camera, p, err);
    json_t *rotation = NULL, *translation = NULL;
    if (!found->fields.translation && pc_tree_numbers(found->pose, p, 12) >= 12) {
        found->fields.rotation = rotation =
            json_pack("[fffffffff]", p[0], p[1], p[2], p[4], p[5], p[6], p[8], p[9], p[10]);
        found->fields.translation = translation = json_pack("[fff]", p[3], p[7], p[11]);
    }
    bool is_set = pc_set_fields(camera, &found->fields, err);
    json_decref(rotation);
    json_decref(translation);
    return is_set;
}

/* A camera's name is its file's path without the words that only say what the file is. So
 * cam1/config.xml names cam1, and intrinsic/intr_A.xml and extrinsic/extr_A.xml both name A. */
static char *camera_of(const char *folder, const char *path)
{
    static const char generic[] = "@(in|ex)tr?(i|insic|insics)|config|calib?(ration|rations)|data|"
                                  "param?(s|eters)|camera|pose|out|output|zero";
    char *pattern = pc_format("@(%s)", generic), *words = pc_format("%s", path + strlen(folder));
    char *name = PC_NEW(char, strlen(path) + 1), *end = name, *dot = strrchr(basename(words), '.');
    *(dot ? dot : strchr(words, '\0')) = '\0';
    for (char *rest = words, *word; (word = strsep(&rest, "/_"));) {
        bool is_numbered = rest && isdigit((unsigned char)*rest) && is_like(word, "camera");
        if (*word && (is_numbered || !is_like(word, pattern)))
            end = stpcpy(stpcpy(end, end > name ? "_" : ""), word);
        if (end > name && rest && path[strlen(folder) + (size_t)(rest - words) - 1] == '/')
            break; /* a folder that names the camera holds all its files */
    }
    if (end == name)
        strcpy(name, basename(folder));
    PC_FREE(pattern, words);
    return name;
}

static json_t *read_storage(const char *path, struct pc_error *err)
{
    return pc_read_tree(path,
                        pc_ends_with(path, ".xml")    ? pc_parse_xml
                        : pc_ends_with(path, ".json") ? pc_parse_json
                                                      : pc_parse_yaml,
                        err);
}

/* Reads the files from `first` on that have its camera's name, and strikes their names out. */
static void add_camera(const struct pc_listing *files, char **names, int first,
                       struct pc_import *import, struct pc_error *err)
{
    struct pc_exact_camera camera = pc_camera_named(import, names[first]);
    struct entries found = {0};
    json_t *trees = json_array();
    for (int i = files->count - 1; i >= first && !pc_failed(err); i--) {
        if (!names[i] || strcmp(names[i], names[first]) != 0)
            continue;
        json_t *tree = read_storage(files->paths[i], err);
        json_array_append_new(trees, tree);
        if (tree && !search(tree, &found, err))
            pc_fail_at(err, "%s", files->paths[i]);
        free(names[i]);
        names[i] = NULL;
    }
    bool is_camera = found.fields.matrix || found.fields.translation || found.projection;
    if (!pc_failed(err) && is_camera &&
        (!set_camera(&camera, &found, err) || !pc_exact_add(&import->cameras, &camera, err)))
        pc_fail_at(err, "%s", files->paths[first]);
    if (is_ambiguous(&found, (double[4]){0}))
        pc_warnings_add(
            import->warnings,
            "%s: its four terms of distortion are taken for %s; an entry 'fisheye_model' of 1 "
            "or 0 says whether they are a fisheye's",
            files->paths[first], camera.is_fisheye ? "a fisheye's k1 k2 k3 k4" : "k1 k2 p1 p2");
    json_decref(trees);
}

bool pc_import_opencv(const char *folder, const struct pc_listing *files, struct pc_import *import,
                      struct pc_error *err)
{
    char **names = PC_NEW(char *, files->count);
    for (int i = 0; i < files->count; i++)
        names[i] = camera_of(folder, files->paths[i]);
    for (int i = 0; i < files->count; i++) {
        if (names[i] && !pc_failed(err))
            add_camera(files, names, i, import, err);
        free(names[i]);
    }
    free(names);
    return !pc_failed(err);
}
