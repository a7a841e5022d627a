#include "io/mesh/medium_file.h"

#include "base/text.h"
#include "io/file/writer.h"
#include "io/text/table.h"

enum { OBJECT, X, Y, Z, SIGMA, MAGNITUDE, RED, GREEN, BLUE, COLUMNS };
enum { MAX_OBJECTS = 100, MAX_GAUSSIANS = 20000 };

// clang-format off
#define NUMBER(name) {name, PC_COLUMN_NUMBER}
static const struct pc_column columns[COLUMNS] = {
    NUMBER("object"), {"x", PC_COLUMN_METRES}, {"y", PC_COLUMN_METRES}, {"z", PC_COLUMN_METRES},
    {"sigma", PC_COLUMN_METRES}, NUMBER("magnitude"),
    NUMBER("red"), NUMBER("green"), NUMBER("blue"),
};
static const double LOWEST[COLUMNS] = {0, -1e6, -1e6, -1e6, 1e-6, 1e-9, 0, 0, 0};
static const double HIGHEST[COLUMNS] = {MAX_OBJECTS - 1, 1e6, 1e6, 1e6, 1e6, 1e9, 255, 255, 255};
// clang-format on

static bool parse_row(char *const *cells, struct pc_medium *medium, struct pc_error *err)
{
    float n[COLUMNS];
    for (int column = 0; column < COLUMNS; column++) {
        const char *word = cells[column];
        double number;
        if (!pc_parse_double(word, &number) || number < LOWEST[column] ||
            number > HIGHEST[column] || (column == OBJECT && number != floor(number)))
            return pc_fail(err, "%s is '%s', not a %snumber from %g to %g", columns[column].name,
                           word, column == OBJECT ? "whole " : "", LOWEST[column], HIGHEST[column]);
        n[column] = (float)number;
    }
    if (medium->count == MAX_GAUSSIANS)
        return pc_fail(err, "more than %d Gaussians", MAX_GAUSSIANS);
    pc_vec3 colour = {n[RED] / 255, n[GREEN] / 255, n[BLUE] / 255};
    pc_medium_add(medium, (struct pc_blob){{n[X], n[Y], n[Z]}, n[SIGMA], n[MAGNITUDE], colour},
                  (int)n[OBJECT]);
    return true;
}

bool pc_load_medium(const char *path, struct pc_medium *medium, struct pc_error *err)
{
    struct pc_table table;
    pc_table_open(&table, path, columns, COLUMNS, PC_TABLE_NEEDS_HEADER, err);
    for (char *cells[COLUMNS]; pc_table_row(&table, cells, err);)
        if (!parse_row(cells, medium, err))
            pc_text_fail_here(&table.file, err);
    if (!pc_failed(err) && !medium->count)
        pc_fail(err, "%s: no Gaussians", table.file.name);
    pc_text_close(&table.file);
    return !pc_failed(err);
}

bool pc_save_medium(const char *path, const struct pc_medium *medium, struct pc_error *err)
{
    struct pc_writer *out = pc_writer_open_text(path, err);
    for (int column = 0; out && column < COLUMNS; column++)
        pc_print(out, "%s%c", columns[column].name, column == COLUMNS - 1 ? '\n' : '\t');
    for (int q = 0; out && q < medium->count; q++) {
        const struct pc_blob *blob = &medium->blobs[q];
        pc_vec3 rgb = pc_scale(blob->colour, 255);
        pc_print(out, "%d\t%.7g\t%.7g\t%.7g\t%.6g\t%.6g\t%.5g\t%.5g\t%.5g\n", medium->objects[q],
                 blob->centre.x, blob->centre.y, blob->centre.z, blob->sigma, blob->magnitude,
                 rgb.x, rgb.y, rgb.z);
    }
    return pc_writer_finish(out, err);
}
