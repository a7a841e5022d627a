#include "io/camera/paths_file.h"

#include <unistd.h>

#include "base/memory.h"
#include "io/text/table.h"
#include "math/doubles.h"

enum { FRAME, CAMERA, RX, RY, RZ, TX, TY, TZ, COLUMN_COUNT };
static const struct pc_column COLUMNS[COLUMN_COUNT] = {
    {"frame", PC_COLUMN_NUMBER}, {"camera", 0},
    {"rx", PC_COLUMN_RADIANS},   {"ry", PC_COLUMN_RADIANS},
    {"rz", PC_COLUMN_RADIANS},   {"tx", PC_COLUMN_METRES},
    {"ty", PC_COLUMN_METRES},    {"tz", PC_COLUMN_METRES},
};

struct row {
    int frame;
    double pose[6];
};

/* One camera's rows so far. */
struct progress {
    struct pc_camera_path path;
    struct row first;
    int latest;
    bool has_rows, has_moved;
};

static bool parse_row(char *const *cells, struct row *row, struct pc_error *err)
{
    const double farthest = 1e9;
    if (!pc_parse_index(cells[FRAME], &row->frame) || row->frame > PC_MAX_FRAME)
        return pc_fail(err, "the frame is '%s', not a whole number from 0 to %d", cells[FRAME],
                       PC_MAX_FRAME);
    for (int column = RX; column < COLUMN_COUNT; column++) {
        double *number = &row->pose[column - RX];
        if (!pc_parse_double(cells[column], number) || fabs(*number) > farthest)
            return pc_fail(err, "%s is '%s', not a usable number", COLUMNS[column].name,
                           cells[column]);
    }
    return true;
}

/* row * first^-1 * calibrated */
static struct pc_camera_pose pose_after(const struct pc_camera *calibrated, const struct row *first,
                                        const struct row *row)
{
    pc_dmat3 turn = pc_dmultiply(pc_drotation(pc_dvec3_at(row->pose)),
                                 pc_dtranspose(pc_drotation(pc_dvec3_at(first->pose))));
    pc_dvec3 gap =
        pc_dadd_scaled(pc_widened(calibrated->translation), pc_dvec3_at(first->pose + 3), -1);
    pc_mat3 rounded = {pc_narrowed(turn.x), pc_narrowed(turn.y), pc_narrowed(turn.z)};
    return (struct pc_camera_pose){
        row->frame, pc_multiply(rounded, calibrated->camera_from_world),
        pc_narrowed(pc_dadd_scaled(pc_dvec3_at(row->pose + 3), pc_dapply(turn, gap), 1))};
}

static bool add_row(const struct row *row, struct pc_span frames, const struct pc_camera *camera,
                    struct progress *progress, struct pc_error *err)
{
    struct pc_camera_path *path = &progress->path;
    if (progress->has_rows && row->frame <= progress->latest)
        return pc_fail(err, "frame %d of %s comes after its frame %d; frames must rise", row->frame,
                       camera->name, progress->latest);
    if (!progress->has_rows) {
        *progress = (struct progress){.has_rows = true, .first = *row};
        PC_RESERVE(path->poses, ++path->count);
        *path->poses = (struct pc_camera_pose){PC_CALIBRATED_FRAME, camera->camera_from_world,
                                               camera->translation};
    }
    progress->latest = row->frame;
    for (int i = 0; i < PC_COUNT(row->pose); i++)
        progress->has_moved |= row->pose[i] != progress->first.pose[i];
    if (row->frame > frames.last)
        return true;
    if (row->frame <= frames.first)
        path->count = 1;
    PC_RESERVE(path->poses, path->count + 1);
    path->poses[path->count++] = pose_after(camera, &progress->first, row);
    return true;
}

/* The poses follow the items in one block, so that whatever frees those frees them too. */
static void attach_paths(const struct progress *progress, struct pc_cameras *cameras)
{
    size_t size = (size_t)cameras->count * sizeof *cameras->items;
    for (int c = 0; c < cameras->count; c++)
        size += (size_t)progress[c].path.count * sizeof(struct pc_camera_pose);
    struct pc_camera *items = pc_allocate(size, 1);
    struct pc_camera_pose *poses = (void *)(items + cameras->count);
    for (int c = 0; c < cameras->count; c++) {
        int count = progress[c].has_moved ? progress[c].path.count : 0;
        items[c] = cameras->items[c];
        items[c].path = (struct pc_camera_path){count, poses};
        PC_COPY(poses, progress[c].path.poses, count);
        poses += count;
    }
    free(cameras->items);
    cameras->items = items;
}

static bool read_table(const char *name, struct pc_span frames, struct pc_cameras *cameras,
                       struct pc_error *err)
{
    struct progress progress[PC_MAX_CAMERAS] = {0};
    struct pc_table table;
    pc_table_open(&table, name, COLUMNS, COLUMN_COUNT, PC_TABLE_NEEDS_HEADER | PC_TABLE_STREAMED,
                  err);
    bool has_rows = false;
    for (char *cells[COLUMN_COUNT]; pc_table_row(&table, cells, err); has_rows = true) {
        struct row row;
        int c = pc_cameras_find(cameras, cells[CAMERA]);
        if (!parse_row(cells, &row, err) ||
            (c >= 0 && !add_row(&row, frames, &cameras->items[c], &progress[c], err)))
            pc_text_fail_here(&table.file, err);
    }
    if (!pc_failed(err) && !has_rows)
        pc_fail(err, "%s: there are no poses in it; cameras that stand still need no such table",
                table.file.name);
    pc_text_close(&table.file);
    attach_paths(progress, cameras);
    for (int c = 0; c < cameras->count; c++)
        free(progress[c].path.poses);
    pc_cameras_move(cameras, frames.first);
    return !pc_failed(err);
}

bool pc_read_paths(const char *take, const char *path, struct pc_span frames,
                   struct pc_cameras *cameras, struct pc_error *err)
{
    char *own = take ? pc_format("%s/paths.tsv", take) : NULL;
    if (!pc_failed(err) && (path || (own && access(own, F_OK) == 0)))
        read_table(path ? path : own, frames, cameras, err);
    free(own);
    return !pc_failed(err);
}

void pc_write_paths_header(struct pc_writer *writer)
{
    for (int column = 0; column < COLUMN_COUNT; column++)
        pc_print(writer, "%s%c", COLUMNS[column].name, column + 1 < COLUMN_COUNT ? '\t' : '\n');
}

void pc_write_paths(struct pc_writer *writer, int frame, const struct pc_cameras *cameras)
{
    for (const struct pc_camera *c = cameras->items; c < cameras->items + cameras->count; c++) {
        pc_vec3 r = pc_rodrigues(c->camera_from_world), t = c->translation;
        pc_print(writer, "%d\t%s\t%.7f\t%.7f\t%.7f\t%.6f\t%.6f\t%.6f\n", frame, c->name, r.x, r.y,
                 r.z, t.x, t.y, t.z);
    }
}
