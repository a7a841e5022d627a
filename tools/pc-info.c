/* pc-info: describe a stream record by record, or a take part by part. */
#include "base/memory.h"
#include "base/options.h"
#include "io/calibration.h"
#include "io/description.h"
#include "io/footage.h"
#include "io/mesh_stream.h"
#include "io/stream_kind.h"
#include "io/take.h"

static void describe_footage(const char *take, const struct pc_rig *rig, struct pc_writer *out,
                             struct pc_error *err)
{
    static const char *const names[] = {"pictures", "masks", "plates"};
    for (enum pc_footage_kind kind = 0; kind <= PC_FOOTAGE_PLATES && !pc_failed(err); kind++) {
        struct pc_footage_facts facts = {0};
        if (!pc_take_has(take, kind) || !pc_footage_survey(take, kind, rig, &facts, err))
            continue;
        pc_print(out, "%s\t0-%d\t", names[kind], facts.frame_count - 1);
        if (facts.rate > 0)
            pc_print(out, "%g frames a second\n", facts.rate);
        else
            pc_print(out, "-\n");
    }
}

static void describe_meshes(const char *take, const char *name, bool is_folder,
                            struct pc_writer *out, struct pc_error *err)
{
    if (!name || pc_failed(err) || !pc_take_holds(take, name))
        return;
    char *path = pc_format("%s/%s", take, name);
    struct pc_span frames = {0, 0};
    struct pc_mesh mesh = {0};
    if ((!is_folder || pc_survey_meshes(path, PC_ALL_FRAMES, &frames, err)) &&
        pc_load_mesh(path, &mesh, err))
        pc_print(out, "%s\t%d-%d\t%d vertices, %d triangles%s\n", name, frames.first, frames.last,
                 mesh.vertex_count, mesh.triangle_count, is_folder ? " at first" : "");
    pc_mesh_free(&mesh);
    free(path);
}

static void describe_take(const char *take, const char *only, struct pc_writer *out,
                          struct pc_error *err)
{
    struct pc_rig rig;
    if (pc_read_take_calibration(take, NULL, only, &rig, err)) {
        pc_print(out, "part\tframes\tdetails\n");
        for (const struct pc_camera *camera = rig.cameras; camera < rig.cameras + rig.count;
             camera++)
            pc_print(out, "camera\t-\t%s, %d x %d\n", camera->name, camera->width, camera->height);
        describe_footage(take, &rig, out, err);
        describe_meshes(take, pc_take_template(take), false, out, err);
        describe_meshes(take, "scans", true, out, err);
        describe_meshes(take, "coarse", true, out, err);
    }
    pc_rig_free(&rig);
}

int main(int argc, char **argv)
{
    const char *input = "-", *take = NULL, *only = NULL, *output = "-";
    struct pc_span frames = PC_ALL_FRAMES;
    const struct pc_option options[] = {
        PC_INPUT(&input, "meshes or pictures; PATH alone means the same"),
        PC_FRAMES("frames", &frames, "only these frames of the stream"),
        PC_TEXT("take", &take, "FOLDER", "check and describe this take, not a stream"),
        PC_ONLY(&only),
        PC_OUTPUT(&output, "a table, with tabs between the columns"),
        PC_END,
    };
    struct pc_command command = {.name = "pc-info",
                                 .summary = "describe meshes, pictures or a take",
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
    if (out && take)
        describe_take(take, only, out, &err);
    else if (out && pc_find_stream_kind(input, &kind, &err))
        (kind == PC_STREAM_OF_MESHES ? pc_describe_meshes : pc_describe_pictures)(input, frames,
                                                                                  out, &err);
    pc_writer_finish(out, &err);
    return pc_report(command.name, &err);
}
