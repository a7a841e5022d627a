#include "apps/compare/compare.h"
#include "base/memory.h"
#include "io/skeleton/joint_table.h"
#include "math/statistics.h"

static const float PERCENTILE = 0.95F;

struct joint_stream {
    struct pc_joint_table *table;
    struct pc_joint_rows joints;
};

static bool measure(const struct joint_stream *truth, const struct joint_stream *result,
                    float *distances, struct pc_error *err)
{
    for (int j = 0; j < truth->joints.count; j++) {
        const struct pc_joint_row *wanted = &truth->joints.rows[j];
        const struct pc_joint_row *found = pc_find_joint_row(&result->joints, wanted->name);
        if (!found)
            return pc_fail(err, "%s: frame %d has no %s", pc_joint_table_name(result->table),
                           result->joints.frame, wanted->name);
        distances[j] = pc_distance(wanted->position, found->position);
    }
    return true;
}

/* Reads on to the result's frame. Within a closed span, it may pass no other. */
static bool read_truth(struct joint_stream *truth, const struct joint_stream *result,
                       struct pc_span frames, struct pc_error *err)
{
    int frame = result->joints.frame;
    while (pc_read_joint_rows(truth->table, &truth->joints, err) && truth->joints.frame <= frame)
        if (truth->joints.frame == frame ||
            (!pc_span_is_open(frames) && truth->joints.frame >= frames.first))
            return pc_check_same_frame(pc_joint_table_name(truth->table), truth->joints.frame,
                                       pc_joint_table_name(result->table), frame, err);
    return pc_fail(err, "%s: there are no joints for frame %d", pc_joint_table_name(truth->table),
                   frame);
}

bool pc_compare_joints(const char *truth, const char *result, struct pc_span frames,
                       struct pc_metric_table *table, struct pc_error *err)
{
    struct joint_stream wanted = {.table = pc_joint_table_open(truth, PC_ALL_FRAMES, err)};
    struct joint_stream found = {.table = pc_joint_table_open(result, frames, err)};
    float *distances = NULL;
    int count = 0;
    table->of_joints = true;
    while (found.table && pc_read_joint_rows(found.table, &found.joints, err) &&
           read_truth(&wanted, &found, frames, err)) {
        PC_RESERVE(distances, count + wanted.joints.count);
        if (!measure(&wanted, &found, distances + count, err))
            break;
        struct pc_metrics row = pc_no_metrics();
        pc_measure_distances(distances + count, wanted.joints.count, row.value);
        row.value[PC_METRIC_P95] = pc_quantile(distances + count, wanted.joints.count, PERCENTILE);
        pc_metric_table_add(table, found.joints.frame, NULL, &row);
        count += wanted.joints.count;
    }
    /* A frame has too few joints for a percentile, so the summary's is of all frames together. */
    table->totals[PC_METRIC_P95] = pc_quantile(distances, count, PERCENTILE);
    pc_joint_table_close(wanted.table);
    pc_joint_table_close(found.table);
    PC_FREE(wanted.joints.rows, found.joints.rows, distances);
    return !pc_failed(err);
}
