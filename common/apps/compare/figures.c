#include "apps/compare/figures.h"

#include <math.h>

enum summary { MEAN, ROOT_MEAN_SQUARE, LARGEST, SMALLEST };

static const struct {
    const char *name;
    enum summary summary;
    bool more_is_better;
} FIGURES[PC_FIGURE_COUNT] = {
    [PC_FIGURE_MEAN] = {"mean", MEAN, false},
    [PC_FIGURE_RMS] = {"rms", ROOT_MEAN_SQUARE, false},
    [PC_FIGURE_P95] = {"p95", LARGEST, false},
    [PC_FIGURE_P99] = {"p99", LARGEST, false},
    [PC_FIGURE_MAX] = {"max", LARGEST, false},
    [PC_FIGURE_TO_TRUTH] = {"to_truth", MEAN, false},
    [PC_FIGURE_FROM_TRUTH] = {"from_truth", MEAN, false},
    [PC_FIGURE_SURFACE] = {"surface", MEAN, false},
    [PC_FIGURE_HAUSDORFF] = {"hausdorff", LARGEST, false},
    [PC_FIGURE_ANGLE] = {"angle", MEAN, false},
    [PC_FIGURE_STRETCH] = {"stretch", MEAN, false},
    [PC_FIGURE_JITTER] = {"jitter", MEAN, false},
    [PC_FIGURE_F1] = {"f1", MEAN, true},
    [PC_FIGURE_WORST_F1] = {"worst_f1", SMALLEST, true},
    [PC_FIGURE_WRONG] = {"wrong", MEAN, false},
};

struct pc_figures pc_no_figures(void)
{
    struct pc_figures figures;
    for (int f = 0; f < PC_FIGURE_COUNT; f++)
        figures.value[f] = NAN;
    return figures;
}

static bool is_column(const struct pc_scoresheet *sheet, int figure, bool of_silhouettes)
{
    if (sheet->of_joints)
        return figure <= PC_FIGURE_MAX && figure != PC_FIGURE_P99;
    return (figure >= PC_FIGURE_F1) == of_silhouettes && figure != PC_FIGURE_WORST_F1 &&
           figure != PC_FIGURE_P95;
}

static void print_header(const struct pc_scoresheet *sheet, bool of_silhouettes)
{
    struct pc_writer *out = sheet->out;
    pc_print(out, "frame%s", of_silhouettes ? "\tcamera" : "");
    for (int f = 0; f < PC_FIGURE_COUNT; f++)
        if (is_column(sheet, f, of_silhouettes))
            pc_print(out, "\t%s", FIGURES[f].name);
    pc_print(out, "\n");
}

static void print_row(const struct pc_scoresheet *sheet, int frame, const char *camera,
                      const struct pc_figures *row)
{
    struct pc_writer *out = sheet->out;
    pc_print(out, "%d", frame);
    if (camera)
        pc_print(out, "\t%s", camera[0] ? camera : "-");
    for (int f = 0; f < PC_FIGURE_COUNT; f++)
        if (is_column(sheet, f, camera != NULL))
            pc_print(out, "\t%.6g", isnan(row->value[f]) ? NAN : row->value[f]); /* never -nan */
    pc_print(out, "\n");
}

void pc_scoresheet_add(struct pc_scoresheet *sheet, int frame, const char *camera,
                       const struct pc_figures *row)
{
    if (sheet->as_table && sheet->row_count == 0)
        print_header(sheet, camera != NULL);
    if (sheet->as_table)
        print_row(sheet, frame, camera, row);
    sheet->row_count++;
    for (int f = 0; f < PC_FIGURE_COUNT; f++) {
        double value = row->value[f], *total = &sheet->totals[f];
        if (isnan(value))
            continue;
        enum summary summary = FIGURES[f].summary;
        if (summary == MEAN || summary == ROOT_MEAN_SQUARE)
            *total += summary == MEAN ? value : value * value;
        else if (sheet->counts[f] == 0 || (summary == LARGEST ? value > *total : value < *total))
            *total = value;
        sheet->counts[f]++;
    }
}

struct pc_figures pc_scoresheet_close(const struct pc_scoresheet *sheet)
{
    struct pc_figures summary = pc_no_figures();
    if (!sheet->as_table)
        pc_print(sheet->out, "figure\tvalue\n");
    for (int f = 0; f < PC_FIGURE_COUNT; f++) {
        if (sheet->counts[f] == 0)
            continue;
        double total = sheet->totals[f], mean = total / sheet->counts[f];
        summary.value[f] = (float)(FIGURES[f].summary == MEAN               ? mean
                                   : FIGURES[f].summary == ROOT_MEAN_SQUARE ? sqrt(mean)
                                                                            : total);
        if (!sheet->as_table)
            pc_print(sheet->out, "%s\t%.6g\n", FIGURES[f].name, summary.value[f]);
    }
    return summary;
}

bool pc_check_figures(const struct pc_figures *summary, const struct pc_figures *limits,
                      struct pc_error *err)
{
    for (int f = 0; f < PC_FIGURE_COUNT; f++) {
        float value = summary->value[f], limit = limits->value[f];
        if (!isnan(limit) && isnan(value))
            return pc_fail(err, "%s has a limit, but cannot be measured on these streams",
                           FIGURES[f].name);
        if (FIGURES[f].more_is_better ? value < limit : value > limit)
            return pc_fail(err, "%s is %.6g, %s the limit of %g", FIGURES[f].name, value,
                           value < limit ? "below" : "above", limit);
    }
    return true;
}
