#include "io/camera/offsets.h"

#include <math.h>

#include "base/memory.h"
#include "base/text.h"
#include "io/text/table.h"

enum { CAMERA, DELAY, READOUT_X, READOUT_Y, COLUMN_COUNT };

struct pc_offset *pc_add_offset(struct pc_offsets *offsets, const char *camera, double delay)
{
    PC_RESERVE(offsets->items, offsets->count + 1);
    struct pc_offset *offset = &offsets->items[offsets->count++];
    *offset = (struct pc_offset){.delay = delay};
    snprintf(offset->camera, sizeof offset->camera, "%s", camera);
    return offset;
}

struct pc_offset *pc_find_offset(const struct pc_offsets *offsets, const char *camera)
{
    for (int i = 0; i < offsets->count; i++)
        if (strcmp(offsets->items[i].camera, camera) == 0)
            return &offsets->items[i];
    return NULL;
}

static bool parse_row(char *const *cells, struct pc_offsets *offsets, struct pc_error *err)
{
    double delay;
    if (!pc_parse_double(cells[DELAY], &delay) || fabs(delay) > PC_MAX_FRAME)
        return pc_fail(err, "the delay of %s is '%s', not a number of frames", cells[CAMERA],
                       cells[DELAY]);
    if (pc_find_offset(offsets, cells[CAMERA]))
        return pc_fail(err, "camera %s is given twice", cells[CAMERA]);
    if (offsets->count == PC_MAX_LISTED_CAMERAS)
        return pc_fail(err, "more than %d cameras", PC_MAX_LISTED_CAMERAS);
    double *readout = pc_add_offset(offsets, cells[CAMERA], delay)->readout;
    for (int axis = 0; axis < 2; axis++) {
        const char *cell = cells[READOUT_X + axis];
        if (*cell && (!pc_parse_double(cell, &readout[axis]) || fabs(readout[axis]) > 1))
            return pc_fail(err, "the readout of %s is '%s', not a part of a frame from -1 to 1",
                           cells[CAMERA], cell);
    }
    return true;
}

bool pc_read_offsets(const char *path, struct pc_offsets *offsets, struct pc_error *err)
{
    static const struct pc_column columns[COLUMN_COUNT] = {
        {"camera", PC_COLUMN_ANY_NAME},
        {"delay", PC_COLUMN_FRAMES | PC_COLUMN_ANY_NAME},
        {"readout_x", PC_COLUMN_FRAMES | PC_COLUMN_OPTIONAL},
        {"readout_y", PC_COLUMN_FRAMES | PC_COLUMN_OPTIONAL}};
    struct pc_table table;
    pc_table_open(&table, path, columns, COLUMN_COUNT, 0, err);
    for (char *cells[COLUMN_COUNT]; pc_table_row(&table, cells, err);)
        if (!parse_row(cells, offsets, err))
            pc_text_fail_here(&table.file, err);
    pc_text_close(&table.file);
    return !pc_failed(err);
}

void pc_write_offsets(struct pc_writer *writer, const struct pc_offsets *offsets)
{
    bool has_readout = false;
    for (int i = 0; i < offsets->count; i++)
        has_readout |= offsets->items[i].readout[0] != 0 || offsets->items[i].readout[1] != 0;
    pc_print(writer, "camera delay%s\n", has_readout ? " readout_x readout_y" : "");
    for (int i = 0; i < offsets->count; i++) {
        const struct pc_offset *offset = &offsets->items[i];
        pc_print(writer, "%s %.9g", offset->camera, offset->delay);
        if (has_readout)
            pc_print(writer, " %.9g %.9g", offset->readout[0], offset->readout[1]);
        pc_print(writer, "\n");
    }
}
