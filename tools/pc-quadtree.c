/* pc-quadtree: print the Image Gaussians of each picture in a stream. */
#include "base/options.h"
#include "gauss/colour.h"
#include "gauss/quadtree.h"
#include "io/file/writer.h"
#include "io/image/image_stream.h"
#include "mesh/mesh.h"

static void print_gaussians(struct pc_writer *out, const struct pc_image *picture,
                            const struct pc_quadtree *tree)
{
    for (int i = 0; i < tree->count; i++) {
        const struct pc_gaussian *gaussian = &tree->gaussians[i];
        pc_colour colour = pc_colour_of(pc_rgb_from_hexcone(gaussian->colour));
        pc_print(out, "%d\t%s\t%g\t%g\t%g\t%d\t%d\t%d\n", picture->frame,
                 *picture->camera ? picture->camera : "-", gaussian->x, gaussian->y,
                 gaussian->sigma, colour.red, colour.green, colour.blue);
    }
}

int main(int argc, char **argv)
{
    const char *input = "-", *output = "-";
    struct pc_span frames = PC_ALL_FRAMES;
    struct pc_quadtree_params params = PC_QUADTREE_DEFAULTS;
    const struct pc_option options[] = {
        PC_INPUT(&input, "the pictures"),
        PC_FRAMES("frames", &frames, "only these frames"),
        PC_INT("depth", &params.depth, 0, PC_MAX_QUADTREE_DEPTH, "how often to split the picture"),
        PC_NUMBER("fuse", &params.fuse, 0, 10, "the squared colour distance up to which to fuse"),
        PC_OUTPUT(&output, "a table with a row for each Gaussian"),
        PC_END,
    };
    struct pc_command command = {.name = "pc-quadtree",
                                 .summary = "print the Image Gaussians of each picture in a stream",
                                 .options = options};
    struct pc_error err = {0};
    if (!pc_parse_options(argc, argv, &command, &err))
        return pc_report(command.name, &err);

    struct pc_image picture = {0};
    struct pc_quadtree tree = {0};
    struct pc_image_stream *in = pc_image_stream_open(input, PC_AS_PICTURES, frames, &err);
    struct pc_writer *out = pc_writer_open_text(output, &err);
    if (out)
        pc_print(out, "frame\tcamera\tx\ty\tsigma\tred\tgreen\tblue\n");
    while (pc_read_image(in, &picture, &err)) {
        pc_quadtree_build(&tree, &picture, NULL, picture.window, params);
        print_gaussians(out, &picture, &tree);
        pc_writer_flush(out, picture.frame, &err);
    }

    pc_writer_finish(out, &err);
    pc_image_stream_close(in);
    pc_quadtree_free(&tree);
    pc_image_free(&picture);
    return pc_report(command.name, &err);
}
