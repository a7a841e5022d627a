/* DeepLabCut has a row for each frame, which its first cell numbers, under three or four headers:
 *
 *     scorer,       net,   net,   net,        ...
 *     individuals,  rex,   rex,   rex,        ...     only for several animals
 *     bodyparts,    nose,  nose,  nose,       ...
 *     coords,       x,     y,     likelihood, ...
 *
 * SLEAP has a row for each animal in each frame, and its columns may be in any order:
 *
 *     track, frame_idx, instance.score, nose.x, nose.y, nose.score, ...
 */
#include "io/camera/keypoint_csv.h"

#include <strings.h>

#include "base/memory.h"
#include "io/text/cells.h"
#include "io/text/text_file.h"

enum { X, Y, SCORE, AXES };
enum { MOST_TITLE_LINES = 20, MOST_PARTS = 512, MOST_COLUMNS = 1 << 15 };

/* A heat map's peak may pass 1. Far beyond that, a number is a percentage or a column's total. */
static const double HIGHEST_SCORE = 5;

struct parser {
    struct pc_keypoint_csv *csv;
    struct pc_text_file file;
    char separator;
    bool is_sleap;
    int column_count, frame_column;
    struct pc_listing individuals;
    int (*columns)[MOST_PARTS][AXES]; /* for each individual: 1 more than the column, or 0 */
    int cell_count;
    char *cells[MOST_COLUMNS];
};

/* A new name is added. -1 if there is no room. */
static int number_in(struct pc_listing *list, const char *name, int most)
{
    for (int i = 0; i < list->count; i++)
        if (strcmp(list->paths[i], name) == 0)
            return i;
    if (list->count == most)
        return -1;
    pc_listing_add(list, name);
    return list->count - 1;
}

static bool add_column(struct parser *parser, int column, const char *individual, const char *part,
                       const char *axis_name, struct pc_error *err)
{
    int axis = !strcasecmp(axis_name, "x")                                         ? X
               : !strcasecmp(axis_name, "y")                                       ? Y
               : !strcasecmp(axis_name, parser->is_sleap ? "score" : "likelihood") ? SCORE
                                                                                   : -1;
    if (!strcasecmp(axis_name, "z"))
        return pc_fail(err, "'%.40s' has a z; wants one camera's pixels", part);
    if (axis < 0)
        return true;
    int known = parser->individuals.count;
    int i = number_in(&parser->individuals, individual, PC_MAX_PEOPLE);
    int p = number_in(&parser->csv->parts, part, MOST_PARTS);
    if (i < 0 || p < 0)
        return pc_fail(err, "there are over %d individuals or %d body parts", PC_MAX_PEOPLE,
                       MOST_PARTS);
    if (i == known)
        PC_ZERO(&PC_RESERVE(parser->columns, i + 1)[i], 1);
    if (parser->columns[i][p][axis])
        return pc_fail(err, "'%.40s' has two columns of %s", part, axis_name);
    parser->columns[i][p][axis] = column + 1;
    return true;
}

static bool check_columns(const struct parser *parser, struct pc_error *err)
{
    const struct pc_listing *parts = &parser->csv->parts;
    for (int i = 0; i < parser->individuals.count; i++)
        for (int p = 0; p < parts->count; p++) {
            const int *own = parser->columns[i][p];
            if ((own[X] || own[Y] || own[SCORE]) && !(own[X] && own[Y]))
                return pc_fail(err, "'%.40s' has no column of %s", parts->paths[p],
                               own[X] ? "y" : "x");
        }
    return parts->count || pc_fail(err, "the header names no body part with an x and a y");
}

/* Cuts up the next line that has any cells. A header's decides the separator. */
static bool next_row(struct parser *parser, bool is_header)
{
    for (char *line; (line = pc_text_line(&parser->file));) {
        if (is_header)
            parser->separator = strchr(line, '\t') ? '\t' : strchr(line, ';') ? ';' : ',';
        /* The line has been trimmed, and these tabs end empty cells. */
        while (parser->separator == '\t' && line > parser->file.text && line[-1] == '\t')
            line--;
        parser->cell_count = pc_min(
            pc_split_cells(line, parser->separator, parser->cells, MOST_COLUMNS), MOST_COLUMNS);
        if (parser->cell_count)
            return true;
    }
    return false;
}

static int filled_count(const struct parser *parser)
{
    int count = parser->cell_count;
    while (count > 0 && !*parser->cells[count - 1])
        count--;
    return count;
}

static bool is_labelled(const struct parser *parser, const char *label)
{
    return strcasecmp(parser->cells[0], label) == 0;
}

/* If the row has that label, keeps its cells and goes on to the next. */
static void keep_header(struct parser *parser, const char *label, struct pc_listing *kept)
{
    if (!is_labelled(parser, label))
        return;
    for (int i = 0; i < filled_count(parser); i++)
        pc_listing_add(kept, parser->cells[i]);
    if (!next_row(parser, false))
        parser->cells[0] = "";
}

/* The individual `single` has the parts that belong to no animal, such as the arena's corners. */
static bool parse_deeplabcut_header(struct parser *parser, struct pc_error *err)
{
    struct pc_listing individuals = {0}, parts = {0};
    keep_header(parser, "individuals", &individuals);
    keep_header(parser, "bodyparts", &parts);
    parser->column_count = parts.count;
    if (!parts.count || !is_labelled(parser, "coords") || filled_count(parser) != parts.count ||
        (individuals.count && individuals.count != parts.count))
        pc_fail(err, "wants DeepLabCut's rows 'bodyparts' and 'coords', of one length");
    for (int column = 1; column < parts.count && !pc_failed(err); column++) {
        const char *individual = individuals.count ? individuals.paths[column] : "";
        if (strcmp(individual, "single") != 0 || !strcmp(individuals.paths[1], "single"))
            add_column(parser, column, individual, parts.paths[column], parser->cells[column], err);
    }
    pc_listing_free(&individuals);
    pc_listing_free(&parts);
    return !pc_failed(err);
}

static bool parse_sleap_header(struct parser *parser, struct pc_error *err)
{
    parser->column_count = filled_count(parser);
    for (int column = 0; column < parser->column_count && !pc_failed(err); column++) {
        char *heading = parser->cells[column], *dot = strrchr(heading, '.');
        if (dot && strcasecmp(heading, "instance.score") != 0) {
            *dot = '\0';
            add_column(parser, column, "", heading, dot + 1, err);
        }
    }
    return !pc_failed(err);
}

static bool parse_header(struct parser *parser, struct pc_error *err)
{
    for (int line = 0; line < MOST_TITLE_LINES && next_row(parser, true); line++) {
        for (int column = 0; column < parser->cell_count; column++)
            if (strcasecmp(parser->cells[column], "frame_idx") == 0) {
                parser->is_sleap = true;
                parser->frame_column = column;
            }
        if (parser->is_sleap || is_labelled(parser, "individuals") ||
            is_labelled(parser, "bodyparts"))
            return ((parser->is_sleap ? parse_sleap_header : parse_deeplabcut_header)(parser,
                                                                                      err) &&
                    check_columns(parser, err)) ||
                   pc_text_fail_here(&parser->file, err);
    }
    return pc_fail(err,
                   "%s: it has neither DeepLabCut's row 'bodyparts' nor SLEAP's column "
                   "'frame_idx'",
                   parser->file.name);
}

/* NaN for a cell without a value, as pandas, R and spreadsheets write those. */
static bool parse_number(const struct parser *parser, int column, double *value,
                         struct pc_error *err)
{
    static const char *const blanks[] = {"", "nan", "NA", "N/A", "#N/A", "<NA>", "None", "null"};
    char *cell = column < parser->cell_count ? parser->cells[column] : NULL;
    if (cell)
        pc_normalise_number(cell, true);
    if (cell && pc_parse_double(cell, value))
        return true;
    *value = NAN;
    for (int i = 0; i < PC_COUNT(blanks); i++)
        if (!cell || strcasecmp(cell, blanks[i]) == 0)
            return true;
    return pc_fail(err, "'%.40s' in column %d is not a finite number", cell, column + 1);
}

/* SLEAP gives no score to a point that a person has placed. */
static bool parse_point(const struct parser *parser, const int columns[AXES],
                        struct pc_keypoint *point, struct pc_error *err)
{
    double values[AXES] = {NAN, NAN, 1};
    for (int axis = 0; axis < AXES; axis++)
        if (columns[axis] && !parse_number(parser, columns[axis] - 1, &values[axis], err))
            return false;
    if (values[SCORE] > HIGHEST_SCORE)
        return pc_fail(err, "%g in column %d is no confidence, which runs from 0 to about 1",
                       values[SCORE], columns[SCORE]);
    *point = pc_reported_keypoint(values[X], values[Y],
                                  parser->is_sleap && isnan(values[SCORE]) ? 1 : values[SCORE]);
    return true;
}

static bool parse_row(struct parser *parser, struct pc_span frames, struct pc_error *err)
{
    struct pc_keypoint_csv *csv = parser->csv;
    /* Tabs at the end are trimmed off with the line. */
    if (filled_count(parser) > parser->column_count || parser->cell_count <= parser->frame_column ||
        (parser->cell_count < parser->column_count && parser->separator != '\t'))
        return pc_fail(err, "the row has %d cells, and the header %d", parser->cell_count,
                       parser->column_count);
    int frame;
    char *number = parser->cells[parser->frame_column];
    pc_normalise_number(number, parser->separator == ';');
    if (!pc_parse_index(number, &frame) || frame > PC_MAX_FRAME)
        return pc_fail(err, "'%.40s' is not a frame's number%s", number,
                       strncmp(number, "labeled-data", strlen("labeled-data")) == 0
                           ? "; wants an analysed video, and not the labels for training"
                           : "");
    for (int i = 0; i < parser->individuals.count && pc_span_holds(frames, frame); i++) {
        struct pc_keypoint points[MOST_PARTS];
        bool is_there = false;
        for (int p = 0; p < csv->parts.count; p++) {
            if (!parse_point(parser, parser->columns[i][p], &points[p], err))
                return false;
            is_there |= points[p].confidence > 0;
        }
        if (!is_there)
            continue;
        if (!pc_spool_push(&csv->spool, points, (size_t)csv->parts.count * sizeof *points, err))
            return false;
        PC_RESERVE(csv->instances, csv->count + 1);
        csv->instances[csv->count] = (struct pc_csv_instance){frame, csv->count};
        csv->count++;
    }
    return true;
}

static int by_frame(const void *first, const void *second)
{
    const struct pc_csv_instance *a = first, *b = second;
    return a->frame != b->frame ? a->frame - b->frame : a->record - b->record;
}

bool pc_read_keypoint_csv(const char *path, struct pc_span frames, struct pc_keypoint_csv *csv,
                          struct pc_error *err)
{
    *csv = (struct pc_keypoint_csv){0};
    struct parser *parser = PC_NEW(struct parser, 1);
    parser->csv = csv;
    if (pc_text_open_stream(&parser->file, path, err) && parse_header(parser, err))
        while (!pc_failed(err) && next_row(parser, false))
            if (!parse_row(parser, frames, err))
                pc_text_fail_here(&parser->file, err);
    if (!pc_failed(err) && parser->file.reader && parser->file.reader->failure) {
        pc_reader_cut_short(parser->file.reader, "a row", err);
        pc_text_fail_here(&parser->file, err);
    }
    if (csv->count)
        qsort(csv->instances, (size_t)csv->count, sizeof *csv->instances, by_frame);
    pc_text_close(&parser->file);
    pc_listing_free(&parser->individuals);
    PC_FREE(parser->columns, parser);
    return !pc_failed(err);
}

void pc_keypoint_csv_free(struct pc_keypoint_csv *csv)
{
    pc_listing_free(&csv->parts);
    pc_spool_free(&csv->spool);
    free(csv->instances);
}

bool pc_add_csv_detections(const struct pc_keypoint_csv *csv, int frame, const int *landmarks,
                           struct pc_keypoints *view, struct pc_error *err)
{
    int first = 0;
    for (int end = csv->count; first < end;) {
        int middle = first + (end - first) / 2;
        if (csv->instances[middle].frame < frame)
            first = middle + 1;
        else
            end = middle;
    }
    for (int i = first; i < csv->count && csv->instances[i].frame == frame; i++) {
        struct pc_keypoint points[MOST_PARTS];
        size_t size = (size_t)csv->parts.count * sizeof *points;
        if (!pc_spool_read(&csv->spool, csv->instances[i].record * (off_t)size, points, size, err))
            return false;
        struct pc_detection *detection = pc_add_detection(view, -1);
        for (int p = 0; p < csv->parts.count; p++)
            if (landmarks[p] >= 0)
                detection->points[landmarks[p]] = points[p];
    }
    return true;
}
