/* pc-fit: move tracked meshes onto the silhouettes. */
#include "base/options.h"
#include "base/progress.h"
#include "io/camera/calibration.h"
#include "io/camera/faults_file.h"
#include "io/image/image_stream.h"
#include "io/mesh/mesh_stream.h"
#include "io/mesh/ply.h"
#include "methods/fit/fit.h"

static void write_ready(struct pc_fitter *fitter, bool ended, struct pc_span frames,
                        struct pc_writer *out, struct pc_progress *progress, struct pc_error *err)
{
    for (const struct pc_mesh *mesh; !pc_failed(err) && (mesh = pc_fitter_take(fitter, ended));)
        if (pc_span_holds(frames, mesh->frame) && pc_write_mesh(out, mesh, err))
            pc_progress_step(progress);
}

int main(int argc, char **argv)
{
    struct pc_fit_params params = pc_fit_defaults();
    const char *cameras_path = NULL, *faults = NULL, *only = NULL, *mask_path = NULL, *input = "-",
               *output = "-";
    struct pc_span frames = PC_ALL_FRAMES, context = PC_NO_FRAMES;
    const struct pc_option options[] = {
        PC_REQUIRED("cameras", &cameras_path, "FILE", "the calibration"),
        PC_FAULTS_OPTION(&faults),
        PC_ONLY(&only),
        PC_REQUIRED("masks", &mask_path, "PATH", "masks"),
        PC_INPUT(&input, "meshes with one topology"),
        PC_FRAMES("frames", &frames, "only these frames"),
        PC_FRAMES("context", &context, "read these frames too, to smooth across the ends"),
        PC_LENGTH("reach", &params.reach, "how far a border may be; 0 goes by the subject's size"),
        PC_NUMBER("stiffness", &params.stiffness, 0.001, 1000, "multiplies the smoothness energy"),
        PC_NUMBER("smoothing", &params.smoothing, 0, PC_FIT_CONTEXT,
                  "of the moves over time, in frames"),
        PC_FLAG("untangle", &params.untangles, "undo the folds and crossings that the moves make"),
        PC_OUTPUT(&output, "fitted meshes"),
        PC_END,
    };
    struct pc_command command = {.name = "pc-fit",
                                 .summary = "move tracked meshes onto the silhouettes",
                                 .options = options};
    struct pc_error err = {0};
    if (!pc_parse_options(argc, argv, &command, &err))
        return pc_report(command.name, &err);
    context = pc_span_around(context, frames);

    struct pc_cameras cameras;
    struct pc_mesh mesh = {0};
    struct pc_image_set masks = {0};
    pc_read_calibration(cameras_path, only, &cameras, &err);
    pc_read_gaps(NULL, faults, &cameras, &err);
    struct pc_writer *out = pc_writer_open(output, &err);
    struct pc_mesh_stream *in = pc_mesh_stream_open(input, context, &err);
    struct pc_image_stream *mask_in = pc_image_stream_open(mask_path, PC_AS_MASKS, context, &err);
    struct pc_fitter *fitter = pc_fitter_new(&cameras, params);
    struct pc_progress progress = pc_progress_start(command.name, frames);
    while (pc_read_mesh(in, &mesh, &err) &&
           pc_read_views_at(mask_in, &cameras, mesh.frame, &masks, &err)) {
        pc_cameras_use(&cameras, mesh.frame);
        if (!pc_fitter_add(fitter, &mesh, &masks, &err))
            pc_fail_at(&err, "%s: frame %d", pc_mesh_stream_name(in), mesh.frame);
        write_ready(fitter, false, frames, out, &progress, &err);
    }
    write_ready(fitter, true, frames, out, &progress, &err);

    pc_progress_finish(&progress);
    pc_writer_finish(out, &err);
    pc_mesh_stream_close(in);
    pc_image_stream_close(mask_in);
    pc_fitter_free(fitter);
    pc_mesh_free(&mesh);
    pc_image_set_free(&masks);
    pc_cameras_free(&cameras);
    return pc_report(command.name, &err);
}
