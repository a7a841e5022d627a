#include "io/mesh/medium_file.h"

#include <strings.h>

#include "base/text.h"
#include "io/file/writer.h"
#include "io/text/text_file.h"

enum { OBJECT, X, Y, Z, SIGMA, MAGNITUDE, RED, GREEN, BLUE, COLUMNS };
enum { MOST_OBJECTS = 100, MOST_GAUSSIANS = 20000 };

static const struct {
    const char *name;
    double low, high;
} columns[COLUMNS] = {
    {"object", 0, MOST_OBJECTS - 1},
    {"x", -1e6, 1e6},
    {"y", -1e6, 1e6},
    {"z", -1e6, 1e6},
    {"sigma", 1e-6, 1e6},
    {"magnitude", 1e-9, 1e9},
    {"red", 0, 255},
    {"green", 0, 255},
    {"blue", 0, 255},
};

/* Finds where in a row each column stands. */
static bool parse_header(char *const *words, int count, int places[COLUMNS], struct pc_error *err)
{
    for (int column = 0; column < COLUMNS; column++) {
        int place = 0;
        while (place < count && strcasecmp(words[place], columns[column].name) != 0)
            place++;
        if (place == count)
            return pc_fail(err,
                           "the header has no column '%s'; wanted, between spaces or tabs: object "
                           "x y z sigma magnitude red green blue",
                           columns[column].name);
        places[column] = place;
    }
    return true;
}

static bool parse_row(char *const *words, const int places[COLUMNS], struct pc_medium *medium,
                      struct pc_error *err)
{
    float n[COLUMNS];
    for (int column = 0; column < COLUMNS; column++) {
        const char *word = words[places[column]];
        double number;
        if (!pc_parse_double(word, &number) || number < columns[column].low ||
            number > columns[column].high || (column == OBJECT && number != floor(number)))
            return pc_fail(err, "%s is '%s', not a %snumber from %g to %g", columns[column].name,
                           word, column == OBJECT ? "whole " : "", columns[column].low,
                           columns[column].high);
        n[column] = (float)number;
    }
    if (medium->count == MOST_GAUSSIANS)
        return pc_fail(err, "more than %d Gaussians", MOST_GAUSSIANS);
    pc_vec3 colour = {n[RED] / 255, n[GREEN] / 255, n[BLUE] / 255};
    pc_medium_add(medium, (struct pc_blob){{n[X], n[Y], n[Z]}, n[SIGMA], n[MAGNITUDE], colour},
                  (int)n[OBJECT]);
    return true;
}

static bool parse_table(struct pc_text_file *file, struct pc_medium *medium, struct pc_error *err)
{
    int places[COLUMNS] = {0};
    bool has_header = false;
    for (char *line; (line = pc_text_line(file)); has_header = true) {
        char *words[COLUMNS];
        int count = pc_split_words(line, words, COLUMNS);
        /* A header may come again, so that cat joins two scenes. */
        bool is_header =
            !has_header || strcasecmp(words[places[OBJECT] < count ? places[OBJECT] : 0],
                                      columns[OBJECT].name) == 0;
        if (is_header)
            parse_header(words, pc_min(count, COLUMNS), places, err);
        if (count != COLUMNS)
            pc_fail(err, "%d columns, not %d", count, COLUMNS);
        if (pc_failed(err) || (!is_header && !parse_row(words, places, medium, err)))
            return pc_text_fail_here(file, err);
    }
    return medium->count || pc_fail(err, "%s: no Gaussians", file->name);
}

bool pc_load_medium(const char *path, struct pc_medium *medium, struct pc_error *err)
{
    struct pc_text_file file = {0};
    bool read = pc_text_open(&file, path, err) && parse_table(&file, medium, err);
    pc_text_close(&file);
    return read;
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
