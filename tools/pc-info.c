/* pc-info: describe a stream record by record, or a take part by part. */
#include "base/options.h"
#include "io/camera/calibration.h"
#include "io/image/stream_kind.h"
#include "io/take/description.h"
#include "io/take/take.h"
#include "io/take/take_description.h"

static bool describe_stream(const char *path, enum pc_stream_kind kind, struct pc_span frames,
                            bool with_crumpling, struct pc_writer *out, struct pc_error *err)
{
    return kind == PC_STREAM_OF_MESHES ? pc_describe_meshes(path, frames, with_crumpling, out, err)
                                       : pc_describe_pictures(path, frames, out, err);
}

int main(int argc, char **argv)
{
    const char *input = "-", *take = NULL, *only = NULL, *output = "-";
    struct pc_span frames = PC_ALL_FRAMES;
    bool are_joints = false, with_crumpling = false;
    const struct pc_option options[] = {
        PC_INPUT(&input, "meshes, pictures, poses or joints; PATH alone means the same"),
        PC_FRAMES("frames", &frames, "only these frames of the stream"),
        PC_FLAG("joints", &are_joints, "it is poses or joints, whatever its name"),
        PC_FLAG("crumpling", &with_crumpling, "add the folds and self-intersections of meshes"),
        PC_TEXT("take", &take, "FOLDER", "check and describe this take, not a stream"),
        PC_ONLY(&only),
        PC_OUTPUT(&output, "a table, with tabs between the columns"),
        PC_END,
    };
    struct pc_command command = {.name = "pc-info",
                                 .summary = "describe meshes, pictures, joints or a take",
                                 .options = options,
                                 .operand_usage = "[PATH]",
                                 .most_operands = 1};
    struct pc_error err = {0};
    if (!pc_parse_options(argc, argv, &command, &err))
        return pc_report(command.name, &err);
    if (command.operand_count)
        input = command.operands[0];
    if (!take && pc_take_holds(input, "calibration.txt"))
        take = input;

    enum pc_stream_kind kind;
    struct pc_writer *out = pc_writer_open_text(output, &err);
    struct pc_cameras cameras = {0};
    if (out && take && pc_read_take_calibration(take, NULL, only, &cameras, &err))
        pc_describe_take(take, &cameras, out, &err);
    else if (out && !take && (are_joints || pc_is_table_stream(input)))
        pc_describe_joints(input, frames, out, &err);
    else if (out && !take && pc_find_stream_kind(input, &kind, &err))
        describe_stream(input, kind, frames, with_crumpling, out, &err);
    pc_writer_finish(out, &err);
    pc_cameras_free(&cameras);
    return pc_report(command.name, &err);
}
