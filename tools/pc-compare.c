/* pc-compare: measure meshes, silhouettes or joints against the truth, and hold them to limits. */
#include <string.h>

#include "apps/compare/compare.h"
#include "base/options.h"
#include "io/camera/calibration.h"
#include "io/image/stream_kind.h"

struct request {
    const char *cameras, *only;
    struct pc_span frames;
    bool in_order, of_joints;
};

static bool compare(const char *truth, const char *result, const struct request *request,
                    struct pc_metric_table *table, struct pc_error *err)
{
    if (strcmp(truth, "-") == 0 && strcmp(result, "-") == 0)
        return pc_fail_usage(err, "only one of TRUTH and RESULT can be standard input");
    if (request->of_joints || pc_ends_with(truth, ".tsv") || pc_ends_with(result, ".tsv"))
        return request->cameras || request->only
                   ? pc_fail_usage(err, "joints are compared in space, without --cameras or --only")
                   : pc_compare_joints(truth, result, request->frames, table, err);
    if (request->cameras) {
        struct pc_cameras cameras;
        if (pc_read_calibration(request->cameras, request->only, &cameras, err))
            pc_compare_silhouettes(truth, result, &cameras, request->frames, table, err);
        pc_cameras_free(&cameras);
        return !pc_failed(err);
    }
    if (request->only)
        return pc_fail_usage(err, "--only needs --cameras");
    enum pc_stream_kind true_kind, kind;
    if (!pc_find_stream_kind(truth, &true_kind, err) || !pc_find_stream_kind(result, &kind, err))
        return false;
    if (kind != true_kind)
        return pc_fail_usage(err, "comparing meshes with masks needs --cameras");
    return kind == PC_STREAM_OF_MESHES
               ? pc_compare_meshes(truth, result, request->frames, request->in_order, table, err)
               : pc_compare_masks(truth, result, request->frames, table, err);
}

int main(int argc, char **argv)
{
    struct request request = {.frames = PC_ALL_FRAMES};
    struct pc_metric_table table = {0};
    struct pc_metrics limits = pc_no_metrics();
    float *limit = limits.value;
    const char *output = "-";
    const struct pc_option options[] = {
        PC_TEXT("cameras", &request.cameras, "FILE", "compare silhouettes in this calibration"),
        PC_ONLY(&request.only),
        PC_FRAMES("frames", &request.frames, "only these frames"),
        PC_FLAG("in-order", &request.in_order, "the result's first vertices are the truth's"),
        PC_FLAG("joints", &request.of_joints,
                "they are tables of joints, as a .tsv is taken to be"),
        PC_FLAG("table", &table.as_table, "a row for each frame or view, not the summary"),
        PC_LENGTH("max-mean", &limit[PC_METRIC_MEAN], "limit to the points' mean distance"),
        PC_LENGTH("max-rms", &limit[PC_METRIC_RMS], "limit to its root mean square"),
        PC_LENGTH("max-p95", &limit[PC_METRIC_P95], "limit to its 95th percentile, for joints"),
        PC_LENGTH("max-p99", &limit[PC_METRIC_P99], "limit to its 99th percentile"),
        PC_LENGTH("max-distance", &limit[PC_METRIC_MAX], "limit to any one point's distance"),
        PC_LENGTH("max-surface", &limit[PC_METRIC_SURFACE], "limit to the surfaces' mean distance"),
        PC_LENGTH("max-hausdorff", &limit[PC_METRIC_HAUSDORFF], "limit to their largest distance"),
        PC_NUMBER("max-angle", &limit[PC_METRIC_ANGLE], 0, 180,
                  "limit to the mean angle between normals, in degrees"),
        PC_NUMBER("max-stretch", &limit[PC_METRIC_STRETCH], 0, 1e4,
                  "limit to the change in the edges' lengths, in percent"),
        PC_LENGTH("max-jitter", &limit[PC_METRIC_JITTER], "limit to the jitter"),
        PC_NUMBER("min-f1", &limit[PC_METRIC_F1], 0, 1, "limit to the silhouettes' mean F1"),
        PC_NUMBER("min-worst-f1", &limit[PC_METRIC_WORST_F1], 0, 1, "limit to any one view's F1"),
        PC_NUMBER("max-wrong", &limit[PC_METRIC_WRONG], 0, 1e4,
                  "limit to the wrong pixels, in percent of the true silhouette"),
        PC_OUTPUT(&output, "the figures, with tabs between the columns"),
        PC_END,
    };
    struct pc_command command = {.name = "pc-compare",
                                 .summary =
                                     "measure meshes, silhouettes or joints against the truth",
                                 .options = options,
                                 .operand_usage = "TRUTH RESULT",
                                 .least_operands = 2,
                                 .most_operands = 2};
    struct pc_error err = {0};
    if (!pc_parse_options(argc, argv, &command, &err))
        return pc_report(command.name, &err);

    struct pc_metrics summary = pc_no_metrics();
    table.out = pc_writer_open_text(output, &err);
    if (table.out && compare(command.operands[0], command.operands[1], &request, &table, &err))
        summary = pc_metric_table_close(&table);
    /* Metrics beyond a limit are whole and true, so their file is kept. */
    if (pc_writer_finish(table.out, &err))
        pc_check_metrics(&summary, &limits, &err);
    return pc_report(command.name, &err);
}
