/* pc-refine: add the detail that the pictures show to a tracked sequence of meshes. */
#include "base/options.h"
#include "base/progress.h"
#include "io/camera/calibration.h"
#include "io/mesh/mesh_stream.h"
#include "io/mesh/ply.h"
#include "io/take/footage.h"
#include "methods/refine/refine.h"

struct settings {
    const char *take, *cameras, *pictures, *masks, *only, *input, *save, *output;
    struct pc_span frames, context;
    struct pc_refine_params params;
};

static bool parse(int argc, char **argv, struct settings *s, struct pc_error *err)
{
    struct pc_refine_params *params = &s->params;
    struct pc_photo_params *photo = &params->photo;
    struct pc_gaussian_params *gaussian = &params->gaussian;
    struct pc_ascent_params *ascent = &gaussian->ascent;
    const struct pc_option options[] = {
        PC_TEXT("take", &s->take, "FOLDER", "the take, for its calibration and pictures"),
        PC_TEXT("cameras", &s->cameras, "FILE", "the calibration, in place of the take's"),
        PC_TEXT("pictures", &s->pictures, "PATH", "a stream of pictures, in place of the take's"),
        PC_TEXT("masks", &s->masks, "PATH", "masks: the pictures count only inside them"),
        PC_ONLY(&s->only),
        PC_INPUT(&s->input, "the coarse meshes, of one topology"),
        PC_FRAMES("frames", &s->frames, "only these frames"),
        PC_METHOD(&params->method),
        PC_TEXT("reference", &params->reference, "FILE", "a coloured mesh; else the first frame"),
        PC_TEXT("region", &params->region, "FILE", "the numbers of the vertices to refine"),
        PC_INT("subdivide", &params->subdivisions, 0, PC_MAX_SUBDIVISIONS,
               "how many times to split the triangles"),
        PC_OUTPUT(&s->output, "the refined meshes, with colours"),

        PC_LENGTH("range", &photo->range, "how far to search; 0 goes by the subject's size",
                  PC_FOR_DEFAULT),
        PC_NUMBER("stiffness", &photo->stiffness, 0.001, 1000, "multiplies the smoothness energy",
                  PC_FOR_DEFAULT),
        PC_NUMBER("shading", &photo->shading, 0, 100, "weight of the folds that shading shows",
                  PC_FOR_DEFAULT),
        PC_NUMBER("sliding", &photo->sliding, 0, 100,
                  "weight of the reference's pattern, against sliding", PC_FOR_DEFAULT),
        PC_NUMBER("smoothing", &photo->smoothing, 0, 10, "of the detail over time, in frames",
                  PC_FOR_DEFAULT),
        PC_FRAMES("context", &s->context, "read these frames too, to smooth across the ends",
                  PC_FOR_DEFAULT),

        PC_NUMBER("sigma", &params->sigma, 1e-6, 10,
                  "a Surface Gaussian's standard deviation, in metres", PC_FOR_PAPER),
        PC_NUMBER("smoothness", &gaussian->smoothness, 0, 1, "weight of the regularisation term",
                  PC_FOR_PAPER),
        PC_INT("smoothing-edges", &gaussian->smoothing_edges, 0, 16,
               "the distance in edges at which that term ends", PC_FOR_PAPER),
        PC_NUMBER("steadiness", &gaussian->steadiness, 0, 1, "weight of the temporal term",
                  PC_FOR_PAPER),
        PC_INT("depth", &gaussian->quadtree.depth, 0, PC_MAX_QUADTREE_DEPTH,
               "how often to split the pictures", PC_FOR_PAPER),
        PC_NUMBER("fuse", &gaussian->quadtree.fuse, 0, 10,
                  "the squared colour distance up to which to fuse", PC_FOR_PAPER),
        PC_NUMBER("colour-limit", &gaussian->colour_limit, 1e-6, 100,
                  "the squared colour distance at which Gaussians no longer match", PC_FOR_PAPER),
        PC_NUMBER("pixel-limit", &gaussian->pixel_limit, 0, PC_MAX_IMAGE_SIDE,
                  "the distance in pixels past which Gaussians are not compared", PC_FOR_PAPER),
        PC_FLAG("normalised", &gaussian->normalised, "normalise the Gaussians", PC_FOR_PAPER),
        PC_NUMBER("reach", &gaussian->reach, 0, 1000, "the largest displacement, in sigmas",
                  PC_FOR_PAPER),
        PC_LENGTH("offset", &params->offset, "added to every displacement", PC_FOR_PAPER),
        PC_FLAG("conditioned", &ascent->conditioned, "condition the gradient ascent", PC_FOR_PAPER),
        PC_INT("iterations", &ascent->most_iterations, 0, 1e6, "the most steps in a frame",
               PC_FOR_PAPER),
        PC_NUMBER("convergence", &ascent->tolerance, 0, 1, "the change of energy that ends them",
                  PC_FOR_PAPER),
        PC_TEXT("resume", &params->resume, "FILE", "go on from this state", PC_FOR_PAPER),
        PC_TEXT("save", &s->save, "FILE", "save the state after the last frame", PC_FOR_PAPER),
        PC_END,
    };
    struct pc_command command = {.name = "pc-refine",
                                 .summary = "add the detail that the pictures show to meshes",
                                 .options = options};
    if (!pc_parse_options(argc, argv, &command, err) ||
        !pc_check_method(argc, argv, options, params->method, err))
        return false;
    s->context = pc_span_around(s->context, s->frames);
    params->is_continued = params->resume || s->context.first < s->frames.first;
    return true;
}

static bool write_ready(struct pc_refiner *refiner, bool ended, struct pc_span frames,
                        struct pc_writer *out, struct pc_progress *progress, struct pc_error *err)
{
    for (const struct pc_mesh *mesh; !pc_failed(err) && (mesh = pc_refiner_take(refiner, ended));)
        if (pc_span_holds(frames, mesh->frame) && pc_write_mesh(out, mesh, err))
            pc_progress_step(progress);
    return !pc_failed(err);
}

static void refine_frames(const struct settings *s, const struct pc_cameras *cameras,
                          struct pc_footage *footage, struct pc_footage *matte,
                          struct pc_error *err)
{
    struct pc_mesh_stream *in = pc_mesh_stream_open(s->input, s->context, err);
    struct pc_writer *out = in ? pc_writer_open(s->output, err) : NULL;
    struct pc_refiner *refiner = pc_refiner_new(cameras, &s->params);
    struct pc_image_set pictures = {0}, masks = {0};
    struct pc_mesh coarse = {0};
    struct pc_progress progress = pc_progress_start("pc-refine", s->frames);
    bool open_ended = pc_span_is_open(s->context);
    bool more = out && (open_ended ? pc_read_mesh(in, &coarse, err)
                                   : pc_read_mesh_at(in, s->context.first, &coarse, err));
    while (more && pc_footage_read_at(footage, coarse.frame, &pictures, err) &&
           (!matte || pc_footage_read_at(matte, coarse.frame, &masks, err)))
        more = pc_refiner_add(refiner, &coarse, pc_mesh_stream_name(in), &pictures,
                              matte ? &masks : NULL, err) &&
               write_ready(refiner, false, s->frames, out, &progress, err) &&
               pc_read_mesh(in, &coarse, err);
    if (!pc_failed(err) && open_ended && pc_footage_read(footage, &pictures, err))
        pc_fail(err, "%s: the meshes end before frame %d, but the pictures go on; see --frames",
                pc_mesh_stream_name(in), pictures.frame);
    if (write_ready(refiner, true, s->frames, out, &progress, err) && s->save)
        pc_write_refine_checkpoint(s->save, pc_refiner_checkpoint(refiner), err);

    pc_progress_finish(&progress);
    pc_writer_finish(out, err);
    pc_mesh_stream_close(in);
    pc_refiner_free(refiner);
    pc_image_set_free(&pictures);
    pc_image_set_free(&masks);
    pc_mesh_free(&coarse);
}

int main(int argc, char **argv)
{
    struct settings s = {.input = "-",
                         .output = "-",
                         .frames = PC_ALL_FRAMES,
                         .context = PC_NO_FRAMES,
                         .params = pc_refine_defaults()};
    struct pc_error err = {0};
    if (!parse(argc, argv, &s, &err))
        return pc_report("pc-refine", &err);

    struct pc_cameras cameras;
    struct pc_footage *footage = NULL, *matte = NULL;
    if (pc_read_take_calibration(s.take, s.cameras, s.only, &cameras, &err))
        footage = pc_footage_open_either(s.take, s.pictures, PC_FOOTAGE_PICTURES, &cameras,
                                         s.context, &err);
    if (footage && s.masks)
        matte = pc_footage_open_either(NULL, s.masks, PC_FOOTAGE_MASKS, &cameras, s.context, &err);
    if (!pc_failed(&err))
        refine_frames(&s, &cameras, footage, matte, &err);

    pc_footage_close(matte);
    pc_footage_close(footage);
    pc_cameras_free(&cameras);
    return pc_report("pc-refine", &err);
}
