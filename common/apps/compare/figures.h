/* The figures of a comparison: a row for each frame or view, their summary, and limits on it. */
#pragma once

#include "io/file/writer.h"

/* pc-compare(1) defines them. */
enum pc_comparison_figure {
    PC_FIGURE_MEAN,
    PC_FIGURE_RMS,
    PC_FIGURE_P95, /* only of joints */
    PC_FIGURE_P99,
    PC_FIGURE_MAX,
    PC_FIGURE_TO_TRUTH,
    PC_FIGURE_FROM_TRUTH,
    PC_FIGURE_SURFACE,
    PC_FIGURE_HAUSDORFF,
    PC_FIGURE_ANGLE,
    PC_FIGURE_STRETCH,
    PC_FIGURE_JITTER,
    PC_FIGURE_F1, /* from here on, of silhouettes */
    PC_FIGURE_WORST_F1,
    PC_FIGURE_WRONG,
    PC_FIGURE_COUNT,
};

struct pc_figures {
    float value[PC_FIGURE_COUNT]; /* NaN where there is none */
};

struct pc_figures pc_no_figures(void);

/* Starts zeroed, but for the first two. */
struct pc_scoresheet {
    struct pc_writer *out;
    bool as_table; /* print each row, and no summary */
    bool of_joints;
    int row_count;
    int counts[PC_FIGURE_COUNT];
    double totals[PC_FIGURE_COUNT];
};

/* `camera` is NULL in a row about meshes or joints. */
void pc_scoresheet_add(struct pc_scoresheet *sheet, int frame, const char *camera,
                       const struct pc_figures *row);

/* Prints the summary, unless the rows were printed, and returns it. */
struct pc_figures pc_scoresheet_close(const struct pc_scoresheet *sheet);

/* Fails on a figure beyond its limit, and on a limit to a figure that is not there. */
bool pc_check_figures(const struct pc_figures *summary, const struct pc_figures *limits,
                      struct pc_error *err);
