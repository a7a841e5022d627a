/* pc-probe: slide one Surface and one Border Gaussian across each picture in a stream. */
#include "base/options.h"
#include "io/file/writer.h"
#include "io/image/image_stream.h"
#include "methods/surface/paper.h"

struct sweep {
    int column, row, turns; /* a place of -1 is the middle */
    float sigma;
    struct pc_colour_match match;
    struct pc_quadtree tree;
    struct pc_point_gaussians probes;
};

/* Of the probes added since the last call. */
static double total_overlap(struct pc_point_gaussians *probes)
{
    pc_vec3 point = {0}, gradient = {0};
    pc_point_gaussians_evaluate(probes, &point);
    double total = pc_point_gaussians_total(probes, &gradient);
    probes->count = 0;
    return total;
}

static bool print_sweep(struct sweep *sweep, const struct pc_image *picture, const char *name,
                        struct pc_writer *out, struct pc_error *err)
{
    struct pc_window window = picture->window;
    int column = sweep->column < 0 ? window.left + window.width / 2 : sweep->column;
    int row = sweep->row < 0 ? window.top + window.height / 2 : sweep->row;
    if (!pc_window_holds(window, column, row))
        return pc_fail(err, "%s: frame %d has no pixel at column %d, row %d", name, picture->frame,
                       column, row);
    pc_quadtree_build(&sweep->tree, picture, NULL, window,
                      pc_quadtree_params_for(picture, sweep->sigma));
    pc_vec3 colour = pc_hexcone_from_rgb(pc_sample_rgb(picture, (float)column, (float)row));
    for (int x = window.left; x < window.left + window.width; x++) {
        struct pc_point_gaussian probe = {{(float)x, (float)row, sweep->sigma, colour},
                                          .weight = 1};
        pc_point_gaussians_add(&sweep->probes, &probe, &sweep->tree, sweep->match);
        double surface = total_overlap(&sweep->probes);
        for (int turn = 0; turn < sweep->turns; turn++) {
            float share = (float)turn / (float)sweep->turns, angle = 2 * PC_PI * share;
            pc_point_gaussians_add_border(&sweep->probes, probe,
                                          (pc_vec2){cosf(angle), sinf(angle)}, NULL, &sweep->tree,
                                          sweep->match);
            pc_print(out, "%d\t%s\t%d\t%g\t%.4f\t%.4f\n", picture->frame,
                     *picture->camera ? picture->camera : "-", x, 360 * share, surface,
                     total_overlap(&sweep->probes));
        }
    }
    return pc_writer_flush(out, picture->frame, err);
}

int main(int argc, char **argv)
{
    const char *input = "-", *output = "-";
    struct pc_span frames = PC_ALL_FRAMES;
    struct sweep sweep = {-1, -1, .turns = 4, .sigma = 4, .match = PC_PAPER_SURFACE_DEFAULTS.match};
    const struct pc_option options[] = {
        PC_INPUT(&input, "the pictures"),
        PC_FRAMES("frames", &frames, "only these frames"),
        PC_INT("row", &sweep.row, -1, PC_MAX_IMAGE_SIDE, "slide along this one; -1 is the middle"),
        PC_INT("column", &sweep.column, -1, PC_MAX_IMAGE_SIDE,
               "look for the colour of the pixel here"),
        PC_NUMBER("sigma", &sweep.sigma, 1, 1000, "the Gaussians' standard deviation, in pixels"),
        PC_INT("turns", &sweep.turns, 1, 360, "how many ways the Border Gaussian faces"),
        PC_NUMBER("tolerance", &sweep.match.tolerance, 1e-3, 10,
                  "colours match up to this distance in HSV"),
        PC_OUTPUT(&output, "a table with a row for each column and turn"),
        PC_END,
    };
    struct pc_command command = {.name = "pc-probe",
                                 .summary = "slide a Surface and a Border Gaussian across pictures",
                                 .options = options};
    struct pc_error err = {0};
    if (!pc_parse_options(argc, argv, &command, &err))
        return pc_report(command.name, &err);

    struct pc_image picture = {0};
    struct pc_image_stream *in = pc_image_stream_open(input, PC_AS_PICTURES, frames, &err);
    struct pc_writer *out = pc_writer_open_text(output, &err);
    if (out)
        pc_print(out, "frame\tcamera\tx\tdegrees\tsurface\tborder\n");
    while (pc_read_image(in, &picture, &err))
        print_sweep(&sweep, &picture, pc_image_stream_name(in), out, &err);

    pc_writer_finish(out, &err);
    pc_image_stream_close(in);
    pc_point_gaussians_free(&sweep.probes);
    pc_quadtree_free(&sweep.tree);
    pc_image_free(&picture);
    return pc_report(command.name, &err);
}
