/* pc-refine: add the detail that the pictures show to a tracked sequence of meshes. */
#include "methods/refine/refine_job.h"

int main(int argc, char **argv)
{
    struct pc_refine_job job = {.input = "-",
                                .output = "-",
                                .frames = PC_ALL_FRAMES,
                                .context = PC_NO_FRAMES,
                                .params = pc_refine_defaults()};
    struct pc_refine_params *params = &job.params;
    struct pc_photo_params *photo = &params->photo;
    struct pc_gaussian_params *gaussian = &params->gaussian;
    struct pc_ascent_params *ascent = &gaussian->ascent;
    const struct pc_option options[] = {
        PC_PICTURE_OPTIONS(&job.paths),
        PC_WATCH_OPTIONS(&job.paths.watches),
        PC_OFFSETS_OPTION(&job.paths),
        PC_TEXT("masks", &job.paths.masks, "PATH", "masks: the pictures count only inside them"),
        PC_INPUT(&job.input, "the coarse meshes, of one topology"),
        PC_FRAMES("frames", &job.frames, "only these frames"),
        PC_METHOD(&params->method),
        PC_TEXT("reference", &params->reference, "FILE", "a coloured mesh; else the first frame"),
        PC_TEXT("region", &params->region, "FILE", "the numbers of the vertices to refine"),
        PC_INT("subdivide", &params->subdivisions, 0, PC_MAX_SUBDIVISIONS,
               "how many times to split the triangles"),
        PC_OUTPUT(&job.output, "the refined meshes, with colours"),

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
        PC_FRAMES("context", &job.context, "read these frames too, to smooth across the ends",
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
        PC_TEXT("save", &job.save, "FILE", "save the state after the last frame", PC_FOR_PAPER),
        PC_END,
    };
    struct pc_command command = {.name = "pc-refine",
                                 .summary = "add the detail that the pictures show to meshes",
                                 .options = options};
    struct pc_error err = {0};
    if (pc_parse_options(argc, argv, &command, &err) &&
        pc_check_method(argc, argv, options, params->method, &err))
        pc_run_refine_job(&job, command.name, &err);
    return pc_report(command.name, &err);
}
