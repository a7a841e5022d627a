/* The metrics of a comparison: a row for each frame or view, their summary, and limits on it. */
#pragma once

#include "io/file/writer.h"

/* pc-compare(1) defines them. */
enum pc_metric {
    PC_METRIC_MEAN,
    PC_METRIC_RMS,
    PC_METRIC_P95, /* only of joints */
    PC_METRIC_P99,
    PC_METRIC_MAX,
    PC_METRIC_TO_TRUTH,
    PC_METRIC_FROM_TRUTH,
    PC_METRIC_SURFACE,
    PC_METRIC_HAUSDORFF,
    PC_METRIC_ANGLE,
    PC_METRIC_STRETCH,
    PC_METRIC_JITTER,
    PC_METRIC_F1, /* from here on, of silhouettes */
    PC_METRIC_WORST_F1,
    PC_METRIC_WRONG,
    PC_METRIC_COUNT,
};

struct pc_metrics {
    float value[PC_METRIC_COUNT]; /* NaN where there is none */
};

struct pc_metrics pc_no_metrics(void);

/* Sets the mean, RMS and maximum of some points' distances, which it reorders. */
void pc_measure_distances(float *distances, int count, float *metrics);

/* Within a closed span, the truth and the result are read in step, so that neither may lack a frame
 * of the other's. Fails if one does. */
bool pc_check_same_frame(const char *truth, int true_frame, const char *result, int frame,
                         struct pc_error *err);

/* Starts zeroed, but for the first two. */
struct pc_metric_table {
    struct pc_writer *out;
    bool as_table; /* print each row, and no summary */
    bool of_joints;
    int row_count;
    int counts[PC_METRIC_COUNT];
    double totals[PC_METRIC_COUNT];
};

/* `camera` is NULL in a row about meshes or joints. */
void pc_metric_table_add(struct pc_metric_table *table, int frame, const char *camera,
                         const struct pc_metrics *row);

/* Prints the summary, unless the rows were printed, and returns it. */
struct pc_metrics pc_metric_table_close(const struct pc_metric_table *table);

/* Fails on a metric beyond its limit, and on a limit to a metric that was not measured. */
bool pc_check_metrics(const struct pc_metrics *summary, const struct pc_metrics *limits,
                      struct pc_error *err);
