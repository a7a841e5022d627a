/* pc-remesh: make a template from the first surface of a stream. */
#include "base/options.h"
#include "io/mesh/mesh_stream.h"
#include "io/mesh/ply.h"
#include "methods/remesh/template.h"
#include "tracking/start.h"

static bool remesh(const char *path, struct pc_span frames, const struct pc_template_params *params,
                   struct pc_mesh *template, struct pc_error *err)
{
    struct pc_mesh surface = {0};
    struct pc_mesh_stream *in = pc_mesh_stream_open(path, frames, err);
    if (pc_read_mesh(in, &surface, err) && !pc_make_template(&surface, params, template, err))
        pc_prefix_error(err, "%s: frame %d", pc_mesh_stream_name(in), surface.frame);
    pc_mesh_stream_close(in);
    pc_mesh_free(&surface);
    return !pc_failed(err);
}

int main(int argc, char **argv)
{
    struct pc_template_params params = pc_template_defaults();
    const char *input = "-", *repair = NULL, *alternative = NULL, *output = "-";
    struct pc_span frames = PC_ALL_FRAMES;
    const struct pc_option options[] = {
        PC_INPUT(&input, "hulls or scans: meshes, or points with normals"),
        PC_FRAMES("frames", &frames, "use the first of these frames"),
        PC_LENGTH("edge", &params.edge, "length of an edge; by default 1.4 times the input's mean"),
        PC_NUMBER("speck", &params.speck, 0, 1,
                  "drop pieces with less than this share of the largest one's area"),
        PC_FLAG("adaptive", &params.is_adaptive,
                "shorten edges by up to half where the input curves most"),
        PC_TEXT("alternative", &alternative, "PATH",
                "another input, for use if --repair was made from it"),
        PC_TEXT("repair", &repair, "FILE", "a corrected frame, which the template must fit"),
        PC_OUTPUT(&output, "the template, as PLY"),
        PC_END,
    };
    struct pc_command command = {.name = "pc-remesh",
                                 .summary = "make an even, manifold template from a hull or a scan",
                                 .options = options};
    struct pc_error err = {0};
    if (!pc_parse_options(argc, argv, &command, &err))
        return pc_report(command.name, &err);
    if (!repair != !alternative)
        pc_fail_usage(&err, "--repair and --alternative go together");

    struct pc_mesh template = {0};
    struct pc_writer *out = pc_writer_open(output, &err);
    struct pc_template_params even = params;
    even.is_adaptive = false;
    if (alternative && remesh(alternative, frames, &even, &template, &err) &&
        pc_is_moved_template(repair, &template))
        pc_warn(
            command.name, repair,
            "it was made from the template of one frame, so that one is kept, as with REST=off");
    else
        remesh(input, frames, &params, &template, &err);
    if (!pc_failed(&err))
        pc_write_mesh(out, &template, &err);

    pc_writer_finish(out, &err);
    pc_mesh_free(&template);
    return pc_report(command.name, &err);
}
