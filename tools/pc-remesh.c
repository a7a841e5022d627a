/* pc-remesh: make a template from the first surface of a stream. */
#include "base/options.h"
#include "io/mesh/mesh_stream.h"
#include "io/mesh/ply.h"
#include "methods/remesh/template.h"

int main(int argc, char **argv)
{
    struct pc_template_params params = pc_template_defaults();
    const char *input = "-", *output = "-";
    struct pc_span frames = PC_ALL_FRAMES;
    const struct pc_option options[] = {
        PC_INPUT(&input, "hulls or scans: meshes, or points with normals"),
        PC_FRAMES("frames", &frames, "use the first of these frames"),
        PC_LENGTH("edge", &params.edge, "length of an edge; by default 1.4 times the input's mean"),
        PC_NUMBER("speck", &params.speck, 0, 1,
                  "drop pieces with less than this share of the largest one's area"),
        PC_OUTPUT(&output, "the template, as PLY"),
        PC_END,
    };
    struct pc_command command = {.name = "pc-remesh",
                                 .summary = "make an even, manifold template from a hull or a scan",
                                 .options = options};
    struct pc_error err = {0};
    if (!pc_parse_options(argc, argv, &command, &err))
        return pc_report(command.name, &err);

    struct pc_mesh surface = {0}, template = {0};
    struct pc_mesh_stream *in = pc_mesh_stream_open(input, frames, &err);
    struct pc_writer *out = pc_writer_open(output, &err);
    if (pc_read_mesh(in, &surface, &err)) {
        if (pc_make_template(&surface, &params, &template, &err))
            pc_write_mesh(out, &template, &err);
        else
            pc_prefix_error(&err, "%s: frame %d", pc_mesh_stream_name(in), surface.frame);
    }

    pc_writer_finish(out, &err);
    pc_mesh_stream_close(in);
    pc_mesh_free(&surface);
    pc_mesh_free(&template);
    return pc_report(command.name, &err);
}
