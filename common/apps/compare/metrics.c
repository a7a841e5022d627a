#include "apps/compare/metrics.h"

#include "math/statistics.h"
#include "math/vector.h"

enum summary { MEAN, ROOT_MEAN_SQUARE, LARGEST, SMALLEST };

static const struct {
    const char *name;
    enum summary summary;
    bool more_is_better;
} METRICS[PC_METRIC_COUNT] = {
    [PC_METRIC_MEAN] = {"mean", MEAN, false},
    [PC_METRIC_RMS] = {"rms", ROOT_MEAN_SQUARE, false},
    [PC_METRIC_P95] = {"p95", LARGEST, false},
    [PC_METRIC_P99] = {"p99", LARGEST, false},
    [PC_METRIC_MAX] = {"max", LARGEST, false},
    [PC_METRIC_TO_TRUTH] = {"to_truth", MEAN, false},
    [PC_METRIC_FROM_TRUTH] = {"from_truth", MEAN, false},
    [PC_METRIC_SURFACE] = {"surface", MEAN, false},
    [PC_METRIC_HAUSDORFF] = {"hausdorff", LARGEST, false},
    [PC_METRIC_ANGLE] = {"angle", MEAN, false},
    [PC_METRIC_STRETCH] = {"stretch", MEAN, false},
    [PC_METRIC_JITTER] = {"jitter", MEAN, false},
    [PC_METRIC_F1] = {"f1", MEAN, true},
    [PC_METRIC_WORST_F1] = {"worst_f1", SMALLEST, true},
    [PC_METRIC_WRONG] = {"wrong", MEAN, false},
};

struct pc_metrics pc_no_metrics(void)
{
    struct pc_metrics metrics;
    for (int f = 0; f < PC_METRIC_COUNT; f++)
        metrics.value[f] = NAN;
    return metrics;
}

void pc_measure_distances(float *distances, int count, float *metrics)
{
    double sum = 0, squares = 0;
    for (int i = 0; i < count; i++) {
        sum += distances[i];
        squares += pc_square(distances[i]);
    }
    metrics[PC_METRIC_MEAN] = (float)(sum / count);
    metrics[PC_METRIC_RMS] = (float)sqrt(squares / count);
    metrics[PC_METRIC_MAX] = pc_quantile(distances, count, 1);
}

bool pc_check_same_frame(const char *truth, int true_frame, const char *result, int frame,
                         struct pc_error *err)
{
    return true_frame == frame ||
           pc_fail(err, "%s: frame %d is not in it", true_frame < frame ? result : truth,
                   pc_min(true_frame, frame));
}

static bool is_column(const struct pc_metric_table *table, int metric, bool of_silhouettes)
{
    if (table->of_joints)
        return metric <= PC_METRIC_MAX && metric != PC_METRIC_P99;
    return (metric >= PC_METRIC_F1) == of_silhouettes && metric != PC_METRIC_WORST_F1 &&
           metric != PC_METRIC_P95;
}

static void print_header(const struct pc_metric_table *table, bool of_silhouettes)
{
    struct pc_writer *out = table->out;
    pc_print(out, "frame%s", of_silhouettes ? "\tcamera" : "");
    for (int f = 0; f < PC_METRIC_COUNT; f++)
        if (is_column(table, f, of_silhouettes))
            pc_print(out, "\t%s", METRICS[f].name);
    pc_print(out, "\n");
}

static void print_row(const struct pc_metric_table *table, int frame, const char *camera,
                      const struct pc_metrics *row)
{
    struct pc_writer *out = table->out;
    pc_print(out, "%d", frame);
    if (camera)
        pc_print(out, "\t%s", camera[0] ? camera : "-");
    for (int f = 0; f < PC_METRIC_COUNT; f++)
        if (is_column(table, f, camera != NULL))
            pc_print(out, "\t%.6g", isnan(row->value[f]) ? NAN : row->value[f]); /* never -nan */
    pc_print(out, "\n");
}

void pc_metric_table_add(struct pc_metric_table *table, int frame, const char *camera,
                         const struct pc_metrics *row)
{
    if (table->as_table && table->row_count == 0)
        print_header(table, camera != NULL);
    if (table->as_table)
        print_row(table, frame, camera, row);
    table->row_count++;
    for (int f = 0; f < PC_METRIC_COUNT; f++) {
        double value = row->value[f], *total = &table->totals[f];
        if (isnan(value))
            continue;
        enum summary summary = METRICS[f].summary;
        if (summary == MEAN || summary == ROOT_MEAN_SQUARE)
            *total += summary == MEAN ? value : value * value;
        else if (table->counts[f] == 0 || (summary == LARGEST ? value > *total : value < *total))
            *total = value;
        table->counts[f]++;
    }
}

struct pc_metrics pc_metric_table_close(const struct pc_metric_table *table)
{
    struct pc_metrics summary = pc_no_metrics();
    if (!table->as_table)
        pc_print(table->out, "figure\tvalue\n");
    for (int f = 0; f < PC_METRIC_COUNT; f++) {
        if (table->counts[f] == 0)
            continue;
        double total = table->totals[f], mean = total / table->counts[f];
        summary.value[f] = (float)(METRICS[f].summary == MEAN               ? mean
                                   : METRICS[f].summary == ROOT_MEAN_SQUARE ? sqrt(mean)
                                                                            : total);
        if (!table->as_table)
            pc_print(table->out, "%s\t%.6g\n", METRICS[f].name, summary.value[f]);
    }
    return summary;
}

bool pc_check_metrics(const struct pc_metrics *summary, const struct pc_metrics *limits,
                      struct pc_error *err)
{
    for (int f = 0; f < PC_METRIC_COUNT; f++) {
        float value = summary->value[f], limit = limits->value[f];
        if (!isnan(limit) && isnan(value))
            return pc_fail(err, "%s has a limit, but cannot be measured on these streams",
                           METRICS[f].name);
        if (METRICS[f].more_is_better ? value < limit : value > limit)
            return pc_fail(err, "%s is %.6g, %s the limit of %g", METRICS[f].name, value,
                           value < limit ? "below" : "above", limit);
    }
    return true;
}
