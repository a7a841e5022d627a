#include "io/camera/errors_file.h"

#include <math.h>

#include "base/memory.h"
#include "base/text.h"
#include "io/file/writer.h"
#include "io/text/table.h"

enum {
    CAMERA,
    OBSERVATIONS,
    OUTLIERS,
    MEAN,
    MEDIAN,
    COVERAGE,
    DEVIATIONS,
    COLUMN_COUNT = DEVIATIONS + PC_CAMERA_PARAMETERS
};

static const struct pc_column COLUMNS[COLUMN_COUNT] = {
    {"camera", 0},   {"observations", 0}, {"outliers", 0}, {"mean", 0},      {"median", 0},
    {"coverage", 0}, {"turn_x", 0},       {"turn_y", 0},   {"turn_z", 0},    {"centre_x", 0},
    {"centre_y", 0}, {"centre_z", 0},     {"delay", 0},    {"readout_x", 0}, {"readout_y", 0},
    {"focal", 0},    {"aspect", 0},       {"cx", 0},       {"cy", 0},        {"k1", 0},
    {"k2", 0},       {"k3", 0},           {"p1", 0},       {"p2", 0},        {"k4", 0}};

/* Turns are written in degrees, and logarithms as percentages. */
static double unit_of(int parameter)
{
    if (parameter <= PC_TURN_Z)
        return 180 / M_PI;
    return parameter == PC_FOCAL || parameter == PC_ASPECT ? 100 : 1;
}

bool pc_write_camera_errors(const char *path, const struct pc_camera_errors *errors, int count,
                            struct pc_error *err)
{
    struct pc_writer *out = pc_writer_open_text(path, err);
    for (int i = 0; out && i < COLUMN_COUNT; i++)
        pc_print(out, "%s%c", COLUMNS[i].name, i + 1 < COLUMN_COUNT ? '\t' : '\n');
    for (const struct pc_camera_errors *own = errors; out && own < errors + count; own++) {
        pc_print(out, "%s\t%d\t%d\t%.3g\t%.3g\t0x%016llx", own->name, own->observation_count,
                 own->outlier_count, own->mean, own->median, own->coverage);
        for (int p = 0; p < PC_CAMERA_PARAMETERS; p++)
            if (own->deviations[p] == 0)
                pc_print(out, "\theld");
            else
                pc_print(out, "\t%.3g",
                         isnan(own->deviations[p]) ? INFINITY : own->deviations[p] * unit_of(p));
        pc_print(out, "\n");
    }
    return pc_writer_finish(out, err);
}

static bool parse_amount(const char *cell, double *amount)
{
    *amount = strcmp(cell, "inf") == 0 ? INFINITY : 0;
    return isinf(*amount) || strcmp(cell, "held") == 0 ||
           (pc_parse_double(cell, amount) && *amount >= 0);
}

static bool parse_row(char *const *cells, struct pc_camera_errors *own, struct pc_error *err)
{
    double amounts[COLUMN_COUNT] = {0};
    char *end;
    *own = (struct pc_camera_errors){.coverage = strtoull(cells[COVERAGE], &end, 16)};
    for (int i = OBSERVATIONS; i < COLUMN_COUNT; i++)
        if (i == COVERAGE
                ? *end != 0
                : !parse_amount(cells[i], &amounts[i]) || (i <= OUTLIERS && amounts[i] > 2e9))
            return pc_fail(err, "'%s' is no value for %s", cells[i], COLUMNS[i].name);
    snprintf(own->name, sizeof own->name, "%s", cells[CAMERA]);
    own->observation_count = (int)amounts[OBSERVATIONS];
    own->outlier_count = (int)amounts[OUTLIERS];
    own->mean = amounts[MEAN];
    own->median = amounts[MEDIAN];
    for (int p = 0; p < PC_CAMERA_PARAMETERS; p++)
        own->deviations[p] = amounts[DEVIATIONS + p] / unit_of(p);
    return true;
}

bool pc_read_camera_errors(const char *path, struct pc_camera_errors **errors, int *count,
                           struct pc_error *err)
{
    struct pc_table table;
    *errors = NULL;
    *count = 0;
    pc_table_open(&table, path, COLUMNS, COLUMN_COUNT, PC_TABLE_NEEDS_HEADER, err);
    for (char *cells[COLUMN_COUNT]; pc_table_row(&table, cells, err);) {
        PC_RESERVE(*errors, *count + 1);
        if (parse_row(cells, &(*errors)[*count], err))
            ++*count;
        else
            pc_text_fail_here(&table.file, err);
    }
    pc_text_close(&table.file);
    return !pc_failed(err);
}
