/* COLMAP's sparse models, as text or binary. Its "camera" is a lens, and its "image" our camera. */
#include <stdint.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/text.h"
#include "io/camera/formats.h"
#include "io/file/reader.h"
#include "io/text/text_file.h"

enum { MAX_VALUES = 16, MAX_POINTS = 1 << 20 };

/* Models that have no terms in common with ours. Each gives the angle to the axis of the ray that
 * lands at a radius, in focal lengths, or NaN if none does. */

static double division_angle(const double *terms, double radius)
{
    return atan2(radius, 1 + terms[0] * radius * radius);
}

static double fov_angle(const double *terms, double radius)
{
    double omega = terms[0];
    return omega == 0 ? atan(radius)
                      : atan2(sin(radius * omega) / (2 * tan(omega / 2)), cos(radius * omega));
}

static double eucm_angle(const double *terms, double radius)
{
    double alpha = terms[0], square = terms[1] * radius * radius;
    return atan2(radius, (1 - alpha * alpha * square) /
                             (alpha * sqrt(1 - (2 * alpha - 1) * square) + 1 - alpha));
}

/* In the order of their numbers. */
static const struct model {
    const char *name;
    int value_count, focal_count; /* the latter is 0 for a model that we lack */
    bool is_fisheye;
    double (*angle_at)(const double *terms, double radius);
} MODELS[] = {
    {"SIMPLE_PINHOLE", 3, 1, false, NULL},
    {"PINHOLE", 4, 2, false, NULL},
    {"SIMPLE_RADIAL", 4, 1, false, NULL},
    {"RADIAL", 5, 1, false, NULL},
    {"OPENCV", 8, 2, false, NULL},
    {"OPENCV_FISHEYE", 8, 2, true, NULL},
    {"FULL_OPENCV", 12, 2, false, NULL},
    {"FOV", 5, 2, false, fov_angle},
    {"SIMPLE_RADIAL_FISHEYE", 4, 1, true, NULL},
    {"RADIAL_FISHEYE", 5, 1, true, NULL},
    {"THIN_PRISM_FISHEYE", 12, 0, true, NULL},
    {"RAD_TAN_THIN_PRISM_FISHEYE", 16, 0, true, NULL},
    {"SIMPLE_DIVISION", 4, 1, false, division_angle},
    {"DIVISION", 5, 2, false, division_angle},
    {"SIMPLE_FISHEYE", 3, 1, true, NULL},
    {"FISHEYE", 4, 2, true, NULL},
    {"EUCM", 6, 2, false, eucm_angle},
    {"EQUIRECTANGULAR", 2, 0, false, NULL},
};

struct lens {
    double id, width, height, values[MAX_VALUES];
    const struct model *model;
};

struct scene {
    const char *path;
    struct pc_import *import;
    int lens_count;
    struct lens *lenses;
};

static bool add_lens(struct scene *scene, const struct lens *lens, struct pc_error *err)
{
    if (scene->lens_count == PC_MAX_LISTED_CAMERAS)
        return pc_fail(err, "more than %d cameras", PC_MAX_LISTED_CAMERAS);
    PC_RESERVE(scene->lenses, scene->lens_count + 1);
    scene->lenses[scene->lens_count++] = *lens;
    return true;
}

/* Fits both our models, out to the corner or as far as rays come from ahead, and keeps the closer.
 * Gives its error in pixels. FOV also changes the focal length. */
static double fit_model(struct pc_exact_camera *camera, const struct model *model,
                        const double *terms)
{
    const double widest = 85 * M_PI / 180, tiny = 1e-6;
    double reach = fmin(pc_corner_radius(camera), tan(widest));
    double zoom = tiny / model->angle_at(terms, tiny);
    while (reach > tiny && !(fabs(model->angle_at(terms, reach) - widest / 2) <= widest / 2))
        reach *= 0.99;
    if (!(reach > tiny && zoom > 0))
        return INFINITY;
    struct pc_lens_sample samples[PC_LENS_SAMPLES];
    for (int i = 0; i < PC_LENS_SAMPLES; i++) {
        double radius = reach * (i + 1) / PC_LENS_SAMPLES;
        samples[i] = (struct pc_lens_sample){model->angle_at(terms, radius), radius / zoom};
    }
    camera->fx *= zoom, camera->fy *= zoom;
    struct pc_exact_camera fisheye = *camera;
    fisheye.is_fisheye = true;
    double usual_error = pc_fit_lens(camera, samples),
           fisheye_error = pc_fit_lens(&fisheye, samples);
    if (fisheye_error < usual_error)
        *camera = fisheye;
    return fmin(usual_error, fisheye_error);
}

/* `pose` is a quaternion and a translation. */
static bool add_image(struct scene *scene, const double pose[7], double lens_id, const char *name,
                      struct pc_error *err)
{
    struct pc_exact_camera camera = pc_camera_named(scene->import, name);
    const struct lens *lens = NULL;
    for (int i = 0; i < scene->lens_count; i++)
        lens = scene->lenses[i].id == lens_id ? &scene->lenses[i] : lens;
    if (!lens)
        return pc_fail(err, "image %s names camera %g, which is not listed", camera.name, lens_id);
    const struct model *model = lens->model;
    if (!model->focal_count)
        return pc_fail(err, "camera %s has the model %s, which is not supported", camera.name,
                       model->name);
    if (!(fabs(hypot(pose[0], pc_dlength(pc_dvec3_at(pose + 1))) - 1) < 0.1))
        return pc_fail(err, "camera %s: its quaternion is no rotation", camera.name);
    const double *centre = &lens->values[model->focal_count];
    camera.fx = lens->values[0], camera.fy = centre[-1];
    camera.cx = centre[0] - 0.5, camera.cy = centre[1] - 0.5;
    camera.is_fisheye = model->is_fisheye;
    camera.rotation = pc_drodrigues_of_quaternion(pose);
    camera.translation = pc_dvec3_at(pose + 4);
    int term_count = model->value_count - model->focal_count - 2;
    return pc_set_size(&camera, lens->width, lens->height, err) &&
           (model->angle_at
                ? pc_judge_lens_fit(scene->path, &camera, fit_model(&camera, model, centre + 2),
                                    scene->import, err)
                : pc_set_distortion(&camera, centre + 2, term_count, err)) &&
           pc_exact_add(&scene->import->cameras, &camera, err);
}

static void add_point(struct pc_import *import, const double *place)
{
    if (import->point_count == MAX_POINTS || !isfinite(pc_dlength(pc_dvec3_at(place))))
        return;
    PC_RESERVE(import->points, import->point_count + 1);
    import->points[import->point_count++] = pc_dvec3_at(place);
}

/* Text. Each of these reads one record, which starts with `line`. */

static bool parse_lens(struct scene *scene, struct pc_text_file *file, char *line,
                       struct pc_error *err)
{
    (void)file;
    char *words[4 + MAX_VALUES];
    int count = pc_split_words(line, words, PC_COUNT(words));
    struct lens lens = {0};
    for (int m = 0; count >= 2 && m < PC_COUNT(MODELS); m++)
        lens.model = strcmp(words[1], MODELS[m].name) == 0 ? &MODELS[m] : lens.model;
    if (!lens.model)
        return pc_fail(err, "camera %s has the model '%s', which is not supported", words[0],
                       count >= 2 ? words[1] : "");
    if (count != 4 + lens.model->value_count)
        return pc_fail(err, "a %s camera has %d words, not %d", lens.model->name,
                       4 + lens.model->value_count, count);
    return pc_parse_doubles(words, 1, &lens.id, err) &&
           pc_parse_doubles(words + 2, 1, &lens.width, err) &&
           pc_parse_doubles(words + 3, 1, &lens.height, err) &&
           pc_parse_doubles(words + 4, count - 4, lens.values, err) && add_lens(scene, &lens, err);
}

/* Observations come in threes. A line of ten words is the next image, after a line that was empty
 * and that an editor has dropped. */
static void skip_observations(struct pc_text_file *file)
{
    size_t length = strcspn(file->rest, "\r\n"), words = 0;
    if (strspn(file->rest, "0123456789+-.eE \t") < length)
        return;
    for (size_t i = 0; i < length; i++)
        words += file->rest[i] > ' ' && (i == 0 || file->rest[i - 1] <= ' ');
    file->rest += words % 3 ? 0 : length;
}

static bool parse_image(struct scene *scene, struct pc_text_file *file, char *line,
                        struct pc_error *err)
{
    enum { NUMBERS = 9 };
    char *words[NUMBERS];
    double n[NUMBERS];
    for (int i = 0; i < NUMBERS && line; i++) {
        words[i] = strsep(&line, " \t");
        line = line ? line + strspn(line, " \t") : NULL;
    }
    if (!line)
        return pc_fail(err, "an image has %d numbers and a name", NUMBERS);
    skip_observations(file);
    return pc_parse_doubles(words, NUMBERS, n, err) && add_image(scene, n + 1, n[8], line, err);
}

static bool parse_point(struct scene *scene, struct pc_text_file *file, char *line,
                        struct pc_error *err)
{
    (void)file;
    char *words[4];
    double place[3];
    if (pc_split_words(line, words, 4) < 4)
        return pc_fail(err, "a point has a number and x y z");
    if (pc_parse_doubles(words + 1, 3, place, err))
        add_point(scene->import, place);
    return !pc_failed(err);
}

/* Binary. Each of these reads one record; false with a clear error means that it is cut short. */

static bool take(struct pc_reader *reader, void *value, size_t size)
{
    const uint8_t *bytes = pc_reader_take(reader, size);
    return bytes && memcpy(value, bytes, size);
}

/* A count, and that many things. */
static bool skip_list(struct pc_reader *reader, size_t size)
{
    uint64_t count = 1;
    if (take(reader, &count, sizeof count))
        while (count > 0 && pc_reader_take(reader, size))
            count--;
    return count == 0;
}

static bool decode_lens(struct scene *scene, struct pc_reader *reader, struct pc_error *err)
{
    struct {
        uint32_t id, model;
        uint64_t width, height;
    } head;
    if (!take(reader, &head, sizeof head))
        return false;
    if (head.model >= (uint32_t)PC_COUNT(MODELS))
        return pc_fail(err, "camera %u has the model %u, which is not supported", head.id,
                       head.model);
    struct lens lens = {head.id, (double)head.width, (double)head.height, {0}, &MODELS[head.model]};
    return take(reader, lens.values, (size_t)lens.model->value_count * sizeof(double)) &&
           add_lens(scene, &lens, err);
}

static bool decode_image(struct scene *scene, struct pc_reader *reader, struct pc_error *err)
{
    enum { OBSERVATION_BYTES = 24 };
    uint32_t id, lens;
    double pose[7];
    char name[4096] = "";
    bool is_whole = take(reader, &id, sizeof id) && take(reader, pose, sizeof pose) &&
                    take(reader, &lens, sizeof lens);
    for (size_t i = 0; is_whole && (i == 0 || name[i - 1]); i++)
        is_whole = i + 1 < sizeof name && take(reader, &name[i], 1);
    return is_whole && skip_list(reader, OBSERVATION_BYTES) &&
           add_image(scene, pose, lens, name, err);
}

static bool decode_point(struct scene *scene, struct pc_reader *reader, struct pc_error *err)
{
    (void)err;
    enum { ID_BYTES = 8, COLOUR_AND_ERROR_BYTES = 3 + 8, TRACK_ELEMENT_BYTES = 8 };
    double place[3];
    if (!pc_reader_take(reader, ID_BYTES) || !take(reader, place, sizeof place))
        return false;
    add_point(scene->import, place);
    return pc_reader_take(reader, COLOUR_AND_ERROR_BYTES) && skip_list(reader, TRACK_ELEMENT_BYTES);
}

static const struct part {
    const char *name;
    bool (*parse)(struct scene *, struct pc_text_file *, char *, struct pc_error *);
    bool (*decode)(struct scene *, struct pc_reader *, struct pc_error *);
    uint64_t max_count;
} PARTS[] = {
    {"cameras", parse_lens, decode_lens, PC_MAX_LISTED_CAMERAS},
    {"images", parse_image, decode_image, PC_MAX_LISTED_CAMERAS},
    {"points3D", parse_point, decode_point, PC_MAX_VERTICES},
};

static void read_text(struct scene *scene, const struct part *part, const char *path,
                      struct pc_error *err)
{
    struct pc_text_file file;
    pc_text_open(&file, path, err);
    for (char *line; !pc_failed(err) && (line = pc_text_line(&file));)
        if (!part->parse(scene, &file, line, err))
            pc_text_fail_here(&file, err);
    pc_text_close(&file);
}

static void read_binary(struct scene *scene, const struct part *part, const char *path,
                        struct pc_error *err)
{
    struct pc_reader *reader = pc_reader_open(path, err);
    if (!reader)
        return;
    uint64_t count = 0;
    bool is_whole = take(reader, &count, sizeof count);
    if (count > part->max_count)
        pc_fail(err, "it claims %ju %s; the limit is %ju", (uintmax_t)count, part->name,
                (uintmax_t)part->max_count);
    for (; is_whole && count > 0 && !pc_failed(err); count--)
        is_whole = part->decode(scene, reader, err);
    if (!is_whole)
        pc_reader_cut_short(reader, part->name, err);
    pc_prefix_error(err, "%s", path);
    pc_reader_close(reader);
}

static int by_name(const void *a, const void *b)
{
    return strverscmp(((const struct pc_exact_camera *)a)->name,
                      ((const struct pc_exact_camera *)b)->name);
}

bool pc_import_colmap(const char *path, struct pc_import *import, struct pc_error *err)
{
    struct scene scene = {.path = path, .import = import};
    bool is_binary = pc_ends_with(path, ".bin");
    for (int p = 0; p < PC_COUNT(PARTS) && !pc_failed(err); p++) {
        char *name = pc_format("%s.%s", PARTS[p].name, is_binary ? "bin" : "txt");
        char *file = pc_path_beside(path, name);
        if (PARTS[p].parse != parse_point || (import->wants_points && access(file, F_OK) == 0))
            (is_binary ? read_binary : read_text)(&scene, &PARTS[p], file, err);
        PC_FREE(name, file);
    }
    free(scene.lenses);
    if (import->cameras.count) /* its own order is that of a hash table */
        qsort(import->cameras.items, (size_t)import->cameras.count, sizeof *import->cameras.items,
              by_name);
    return !pc_failed(err);
}
