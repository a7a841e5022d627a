/* pc-shape: fit a rigged template's rest shape to the key frames of a take. */
#include "apps/outdoor/rest_shape.h"
#include "io/mesh/ply.h"
#include "io/skeleton/skin_file.h"

int main(int argc, char **argv)
{
    struct pc_key_footage footage = {0};
    struct pc_skin_paths skin_paths = {0};
    const char *output = "-";
    int rounds = 2;
    const struct pc_option options[] = {
        PC_SOURCE_OPTIONS(&footage.paths),
        PC_SKIN_OPTIONS(&skin_paths),
        PC_REQUIRED("poses", &footage.poses, "FILE", "the key frames, from pc-keyframes"),
        PC_INT("frame", &footage.origin, 0, PC_MAX_FRAME, "the one that the body starts in"),
        PC_INT("rounds", &rounds, 1, 100, "how often to fit them all and solve for the shape"),
        PC_OUTPUT(&output, "the template, as PLY"),
        PC_END,
    };
    struct pc_command command = {.name = "pc-shape",
                                 .summary = "fit a rigged template's rest shape to key frames",
                                 .options = options};
    struct pc_error err = {0};
    if (!pc_parse_options(argc, argv, &command, &err))
        return pc_report(command.name, &err);
    if (!footage.paths.pictures)
        pc_fail_usage(&err, "give the key frames' pictures, from pc-keyframes, as --pictures");

    struct pc_skin skin = {0};
    struct pc_writer *out = pc_writer_open(output, &err);
    if (out && pc_read_skin(&skin_paths, &skin, &err) &&
        pc_find_rest_shape(&skin, &footage, rounds, &err)) {
        skin.template.frame = footage.origin;
        pc_write_mesh(out, &skin.template, &err);
    }
    pc_writer_finish(out, &err);
    pc_skin_free(&skin);
    return pc_report(command.name, &err);
}
