/* pc-subdivide: split each triangle of a stream of meshes into four. */
#include "base/options.h"
#include "base/progress.h"
#include "io/mesh/mesh_stream.h"
#include "io/mesh/ply.h"
#include "mesh/subdivide.h"

int main(int argc, char **argv)
{
    const char *input = "-", *output = "-";
    struct pc_span frames = PC_ALL_FRAMES;
    int levels = 1;
    const struct pc_option options[] = {
        PC_INPUT(&input, "the meshes"),
        PC_FRAMES("frames", &frames, "only these frames"),
        PC_INT("levels", &levels, 0, PC_MAX_SUBDIVISIONS, "how many times to split"),
        PC_OUTPUT(&output, "the finer meshes"),
        PC_END,
    };
    struct pc_command command = {.name = "pc-subdivide",
                                 .summary = "split each triangle of a stream of meshes into four",
                                 .options = options};
    struct pc_error err = {0};
    if (!pc_parse_options(argc, argv, &command, &err))
        return pc_report(command.name, &err);

    struct pc_subdivision stencil = {0};
    struct pc_mesh coarse = {0}, fine = {0};
    struct pc_mesh_stream *in = pc_mesh_stream_open(input, frames, &err);
    struct pc_writer *out = pc_writer_open(output, &err);
    struct pc_progress progress = pc_progress_start(command.name, frames);
    while (pc_read_mesh(in, &coarse, &err)) {
        if (pc_subdivision_prepare(&stencil, &coarse, levels, &err))
            pc_subdivide(&stencil, &coarse, &fine);
        else
            pc_fail_at(&err, "%s: frame %d", pc_mesh_stream_name(in), coarse.frame);
        if (pc_write_mesh(out, &fine, &err))
            pc_progress_step(&progress);
    }

    pc_progress_finish(&progress);
    pc_writer_finish(out, &err);
    pc_mesh_stream_close(in);
    pc_subdivision_free(&stencil);
    pc_mesh_free(&coarse);
    pc_mesh_free(&fine);
    return pc_report(command.name, &err);
}
