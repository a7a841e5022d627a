#include "io/camera/calibration.h"

#include <strings.h>

#include "base/memory.h"
#include "base/text.h"
#include "io/camera/faults_file.h"
#include "io/text/table.h"

// clang-format off
enum { NAME, WIDTH, HEIGHT, FX, FY, CX, CY, SKEW, K1, K2, P1, P2, K3, RX, RY, RZ, TX, TY, TZ,
       K4, K5, K6, MODEL, COLUMN_COUNT };
#define NUMBER(name) {name, PC_COLUMN_NUMBER}
#define PIXELS(name) {name, PC_COLUMN_PIXELS}
#define RADIANS(name) {name, PC_COLUMN_RADIANS}
#define METRES(name) {name, PC_COLUMN_METRES}
#define OPTIONAL(name) {name, PC_COLUMN_NUMBER | PC_COLUMN_OPTIONAL}
static const struct pc_column COLUMNS[COLUMN_COUNT] = {
    {"name", PC_COLUMN_ANY_NAME}, PIXELS("width"), PIXELS("height"),
    PIXELS("fx"), PIXELS("fy"), PIXELS("cx"), PIXELS("cy"), PIXELS("skew"),
    NUMBER("k1"), NUMBER("k2"), NUMBER("p1"), NUMBER("p2"), NUMBER("k3"),
    RADIANS("rx"), RADIANS("ry"), RADIANS("rz"), METRES("tx"), METRES("ty"), METRES("tz"),
    OPTIONAL("k4"), OPTIONAL("k5"), OPTIONAL("k6"), {"model", PC_COLUMN_OPTIONAL},
};
// clang-format on

static bool parse_row(char *const *cells, bool needs_size, struct pc_exact_camera *camera,
                      struct pc_error *err)
{
    double n[COLUMN_COUNT] = {0};
    for (int column = WIDTH; column < MODEL; column++)
        if ((column < K4 || *cells[column]) && !pc_parse_double(cells[column], &n[column]))
            return pc_fail(err, "%s is '%s', not a usable number", COLUMNS[column].name,
                           cells[column]);
    bool has_size = needs_size || n[WIDTH] != 0 || n[HEIGHT] != 0;
    for (int column = WIDTH; has_size && column <= HEIGHT; column++)
        if (n[column] < 1 || n[column] > PC_MAX_IMAGE_SIDE || n[column] != floor(n[column]))
            return pc_fail(err, "%s is %s, not a whole number from 1 to %d", COLUMNS[column].name,
                           cells[column], PC_MAX_IMAGE_SIDE);
    bool is_fisheye = strcasecmp(cells[MODEL], "fisheye") == 0;
    if (!is_fisheye && *cells[MODEL] && strcasecmp(cells[MODEL], "opencv") != 0)
        return pc_fail(err, "camera %s has the model '%s', not opencv or fisheye", cells[NAME],
                       cells[MODEL]);

    // clang-format off
    *camera = (struct pc_exact_camera){
        .width = (int)n[WIDTH], .height = (int)n[HEIGHT],
        .fx = n[FX], .fy = n[FY], .cx = n[CX], .cy = n[CY], .skew = n[SKEW],
        .k1 = n[K1], .k2 = n[K2], .p1 = n[P1], .p2 = n[P2],
        .k3 = n[K3], .k4 = n[K4], .k5 = n[K5], .k6 = n[K6], .is_fisheye = is_fisheye,
        .rotation = pc_dvec3_at(&n[RX]), .translation = pc_dvec3_at(&n[TX]),
    };
    // clang-format on
    return snprintf(camera->name, sizeof camera->name, "%s", cells[NAME]) < PC_NAME_SIZE ||
           pc_fail(err, "a camera's name is longer than %d bytes", PC_NAME_SIZE - 1);
}

/* Cameras that a method will use need sizes, and have a lower limit on their number than those that
 * are only converted. */
static bool read_cameras(const char *path, bool is_for_use, struct pc_exact_cameras *cameras,
                         struct pc_error *err)
{
    struct pc_table table;
    pc_table_open(&table, path, COLUMNS, COLUMN_COUNT, PC_TABLE_NEEDS_HEADER, err);
    for (char *cells[COLUMN_COUNT]; pc_table_row(&table, cells, err);) {
        struct pc_exact_camera camera;
        if (is_for_use && cameras->count == PC_MAX_CAMERAS)
            pc_fail(err, "more than %d cameras; pick some with pc-calib --only", PC_MAX_CAMERAS);
        if (pc_failed(err) || !parse_row(cells, is_for_use, &camera, err) ||
            !pc_exact_add(cameras, &camera, err))
            pc_text_fail_here(&table.file, err);
    }
    if (!pc_failed(err) && !cameras->count)
        pc_fail(err, "%s: there are no cameras in it", table.file.name);
    pc_text_close(&table.file);
    return !pc_failed(err);
}

bool pc_read_exact_calibration(const char *path, struct pc_exact_cameras *cameras,
                               struct pc_error *err)
{
    return read_cameras(path, false, cameras, err);
}

bool pc_read_calibration(const char *path, const char *only, struct pc_cameras *cameras,
                         struct pc_error *err)
{
    struct pc_exact_cameras exact = {0};
    bool read = read_cameras(path, true, &exact, err);
    *cameras = pc_exact_round(&exact, (pc_dvec3){0});
    free(exact.items);
    return read && (pc_cameras_select(cameras, only, err) ||
                    pc_fail_at(err, "%s", strcmp(path, "-") ? path : "standard input"));
}

char *pc_calibration_path(const char *take, const char *path)
{
    return path ? pc_format("%s", path) : pc_format("%s/calibration.txt", take);
}

bool pc_read_take_calibration(const char *take, const char *path, const char *only,
                              struct pc_cameras *cameras, struct pc_error *err)
{
    *cameras = (struct pc_cameras){0};
    if (!take && !path)
        return pc_fail_usage(err, "wants a calibration: --take FOLDER or --cameras FILE");
    char *chosen = pc_calibration_path(take, path);
    bool read =
        pc_read_calibration(chosen, only, cameras, err) && pc_read_gaps(take, NULL, cameras, err);
    free(chosen);
    return read;
}

static void write_cameras(struct pc_writer *writer, const struct pc_exact_cameras *cameras,
                          int digits)
{
    const struct pc_exact_camera *end = cameras->items + cameras->count;
    int columns = K4;
    for (const struct pc_exact_camera *c = cameras->items; c < end; c++)
        columns = c->is_fisheye || c->k4 != 0 || c->k5 != 0 || c->k6 != 0 ? COLUMN_COUNT : columns;
    for (int column = 0; column < columns; column++)
        pc_print(writer, "%s%c", COLUMNS[column].name, column + 1 < columns ? ' ' : '\n');
    for (const struct pc_exact_camera *c = cameras->items; c < end; c++) {
        pc_dvec3 r = c->rotation, t = c->translation;
        const double numbers[] = {c->fx, c->fy, c->cx, c->cy, c->skew, c->k1, c->k2,
                                  c->p1, c->p2, c->k3, r.x,   r.y,     r.z,   t.x,
                                  t.y,   t.z,   c->k4, c->k5, c->k6};
        pc_print(writer, "%s %d %d", c->name, c->width, c->height);
        for (int column = FX; column < pc_min(columns, MODEL); column++)
            pc_print(writer, " %.*g", digits, numbers[column - FX]);
        pc_print(writer, "%s\n", columns == K4 ? "" : c->is_fisheye ? " fisheye" : " opencv");
    }
}

void pc_write_exact_calibration(struct pc_writer *writer, const struct pc_exact_cameras *cameras)
{
    write_cameras(writer, cameras, 15);
}

void pc_write_calibration(struct pc_writer *writer, const struct pc_cameras *cameras)
{
    struct pc_exact_cameras exact = {cameras->count,
                                     PC_NEW(struct pc_exact_camera, cameras->count)};
    for (int c = 0; c < cameras->count; c++)
        exact.items[c] = pc_exact_of(&cameras->items[c]);
    write_cameras(writer, &exact, 9);
    free(exact.items);
}

bool pc_save_calibration(const char *path, const struct pc_cameras *cameras, struct pc_error *err)
{
    struct pc_writer *out = pc_writer_open_text(path, err);
    if (out)
        pc_write_calibration(out, cameras);
    return pc_writer_finish(out, err);
}
