#include "io/calibration.h"

#include <strings.h>

#include "base/memory.h"
#include "base/text.h"
#include "io/text_file.h"

// clang-format off
enum { NAME, WIDTH, HEIGHT, FX, FY, CX, CY, SKEW, K1, K2, P1, P2, K3, RX, RY, RZ, TX, TY, TZ, COLUMNS };
static const char *const COLUMN_NAMES[COLUMNS] = {
    "name", "width", "height", "fx", "fy", "cx", "cy", "skew", "k1", "k2", "p1", "p2", "k3",
    "rx", "ry", "rz", "tx", "ty", "tz",
};
// clang-format on

/* Finds where in a row each column stands. */
static bool parse_header(char *line, int places[COLUMNS], struct pc_error *err)
{
    char *words[COLUMNS];
    int count = pc_split_words(line, words, COLUMNS);
    for (int column = 0; column < COLUMNS; column++) {
        places[column] = -1;
        for (int i = 0; i < pc_min(count, COLUMNS); i++)
            if (strcasecmp(words[i], COLUMN_NAMES[column]) == 0)
                places[column] = i;
        if (places[column] < 0)
            return pc_fail(err,
                           "the header has no column '%s'; wanted, between spaces or tabs: name "
                           "width height fx fy cx cy skew k1 k2 p1 p2 k3 rx ry rz tx ty tz",
                           COLUMN_NAMES[column]);
    }
    return count == COLUMNS || pc_fail(err, "the header has %d columns, not %d", count, COLUMNS);
}

static bool check_name(const char *name, struct pc_error *err)
{
    if (strlen(name) >= PC_NAME_SIZE)
        return pc_fail(err, "a camera's name is longer than %d bytes", PC_NAME_SIZE - 1);
    return (!strpbrk(name, "/,") && name[0] != '.') ||
           pc_fail(err, "the camera's name '%s' starts with a dot, or has a slash or comma", name);
}

static bool parse_row(char *line, const int places[COLUMNS], struct pc_camera *camera,
                      struct pc_error *err)
{
    char *words[COLUMNS];
    int count = pc_split_words(line, words, COLUMNS);
    if (count != COLUMNS)
        return pc_fail(err, "%d columns, where the header has %d", count, COLUMNS);
    float n[COLUMNS];
    for (int column = WIDTH; column < COLUMNS; column++) {
        double number;
        const char *word = words[places[column]];
        if (!pc_parse_double(word, &number) || fabs(number) > 1e9)
            return pc_fail(err, "%s is '%s', not a usable number", COLUMN_NAMES[column], word);
        n[column] = (float)number;
    }
    for (int column = WIDTH; column <= HEIGHT; column++)
        if (n[column] < 1 || n[column] > PC_MAX_IMAGE_SIDE || n[column] != floorf(n[column]))
            return pc_fail(err, "%s is %s, not a whole number from 1 to %d", COLUMN_NAMES[column],
                           words[places[column]], PC_MAX_IMAGE_SIDE);
    if (n[FX] < 1 || n[FY] < 1)
        return pc_fail(err, "fx and fy are in pixels, and must be at least 1");
    if (!check_name(words[places[NAME]], err))
        return false;

    // clang-format off
    *camera = (struct pc_camera){
        .width = (int)n[WIDTH], .height = (int)n[HEIGHT],
        .fx = n[FX], .fy = n[FY], .cx = n[CX], .cy = n[CY], .skew = n[SKEW],
        .k1 = n[K1], .k2 = n[K2], .p1 = n[P1], .p2 = n[P2], .k3 = n[K3],
        .camera_from_world = pc_rotation((pc_vec3){n[RX], n[RY], n[RZ]}),
        .translation = {n[TX], n[TY], n[TZ]},
    };
    // clang-format on
    snprintf(camera->name, sizeof camera->name, "%s", words[places[NAME]]);
    pc_camera_prepare(camera);
    return true;
}

static bool parse_table(struct pc_text_file *file, struct pc_rig *rig, struct pc_error *err)
{
    int places[COLUMNS];
    char *line = pc_text_line(file);
    if (line && !parse_header(line, places, err))
        return pc_text_fail_here(file, err);
    while (line && (line = pc_text_line(file))) {
        struct pc_camera camera;
        if (parse_row(line, places, &camera, err) && pc_rig_find(rig, camera.name) >= 0)
            pc_fail(err, "a second camera named '%s'", camera.name);
        if (rig->count == PC_MAX_CAMERAS)
            pc_fail(err, "more than %d cameras", PC_MAX_CAMERAS);
        if (pc_failed(err))
            return pc_text_fail_here(file, err);
        PC_RESERVE(rig->cameras, rig->count + 1);
        rig->cameras[rig->count++] = camera;
    }
    return rig->count > 0 || pc_fail(err, "%s: there are no cameras in it", file->name);
}

bool pc_read_calibration(const char *path, const char *only, struct pc_rig *rig,
                         struct pc_error *err)
{
    *rig = (struct pc_rig){0};
    struct pc_text_file file;
    bool read = pc_text_open(&file, path, err) && parse_table(&file, rig, err) &&
                (pc_rig_select(rig, only, err) || pc_fail_at(err, "%s", file.name));
    pc_text_close(&file);
    return read;
}

char *pc_calibration_path(const char *take, const char *path)
{
    return path ? pc_format("%s", path) : pc_format("%s/calibration.txt", take);
}

bool pc_read_take_calibration(const char *take, const char *path, const char *only,
                              struct pc_rig *rig, struct pc_error *err)
{
    *rig = (struct pc_rig){0};
    if (!take && !path)
        return pc_fail_usage(err, "wants a calibration: --take FOLDER or --cameras FILE");
    char *chosen = pc_calibration_path(take, path);
    bool read = pc_read_calibration(chosen, only, rig, err);
    free(chosen);
    return read;
}

void pc_write_calibration(struct pc_writer *writer, const struct pc_rig *rig)
{
    for (int column = 0; column < COLUMNS; column++)
        pc_print(writer, "%s%c", COLUMN_NAMES[column], column + 1 < COLUMNS ? ' ' : '\n');
    for (const struct pc_camera *c = rig->cameras; c < rig->cameras + rig->count; c++) {
        pc_vec3 r = pc_rodrigues(c->camera_from_world), t = c->translation;
        const float numbers[] = {c->fx, c->fy, c->cx, c->cy, c->skew, c->k1, c->k2, c->p1,
                                 c->p2, c->k3, r.x,   r.y,   r.z,     t.x,   t.y,   t.z};
        pc_print(writer, "%s %d %d", c->name, c->width, c->height);
        for (int i = 0; i < PC_COUNT(numbers); i++)
            pc_print(writer, " %.9g", (double)numbers[i]);
        pc_print(writer, "\n");
    }
}
