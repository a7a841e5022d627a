/* pc-girth: fit a body's spheres, in girth and colour, to the first frame. */
#include "base/options.h"
#include "io/skeleton/skeleton_file.h"
#include "methods/pose/girth.h"
#include "tracking/source.h"

int main(int argc, char **argv)
{
    struct pc_source_paths paths = {0};
    const char *input = "-", *output = "-";
    struct pc_span frames = {0, 0};
    int method = PC_METHOD_DEFAULT;
    bool keep_shape = false;
    const struct pc_option options[] = {
        PC_SOURCE_OPTIONS(&paths),
        PC_INPUT(&input, "a body, as pc-body writes it"),
        PC_FRAMES("frames", &frames, "the first of these shows the body's start"),
        PC_FLAG("keep-shape", &keep_shape, "find only the colours"),
        PC_OUTPUT(&output, "the fitted body"),
        PC_CHOICE("method", &method, "default|paper", "both get the same body",
                  .is_obsolete = true),
        PC_END,
    };
    struct pc_command command = {.name = "pc-girth",
                                 .summary = "fit a body's girth and colours to the first frame",
                                 .options = options};
    struct pc_error err = {0};
    if (!pc_parse_options(argc, argv, &command, &err))
        return pc_report(command.name, &err);
    frames.last = frames.first;

    struct pc_skeleton body = {0};
    struct pc_source source = {.defers_conversion = true};
    struct pc_warnings warnings = {0};
    if (pc_read_skeleton(input, &body, &err) && pc_source_open(&source, &paths, frames, &err) &&
        pc_source_read(&source, &err)) {
        if (pc_fit_girth(&body, &source.cameras, &source.frame, !keep_shape, &warnings, &err))
            pc_write_skeleton(output, &body, &err);
        else
            pc_fail_at(&err, "%s", input);
    }
    pc_warnings_report(&warnings, command.name, &err);
    pc_source_close(&source);
    pc_skeleton_free(&body);
    return pc_report(command.name, &err);
}
