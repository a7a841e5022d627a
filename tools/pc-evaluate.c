/* pc-evaluate: measure meshes in cameras that had no part in making them. */
#include "apps/compare/evaluation.h"
#include "base/options.h"

int main(int argc, char **argv)
{
    struct pc_evaluation_params params = {
        .input = "-", .output = "-", .frames = PC_ALL_FRAMES, .rate = 25};
    const struct pc_option options[] = {
        PC_REQUIRED("take", &params.take, "FOLDER",
                    "the take, for its calibration, pictures and masks"),
        PC_TEXT("cameras", &params.cameras, "FILE", "the calibration, in place of the take's"),
        PC_REQUIRED("witness", &params.witness, "NAMES",
                    "the cameras that were left out, as cam2,cam5"),
        PC_TEXT("only", &params.only, "NAMES", "texture the meshes only from these cameras"),
        PC_TEXT("masks", &params.masks, "PATH", "the witnesses' masks, in place of the take's"),
        PC_INPUT(&params.input, "the meshes to measure"),
        PC_TEXT("before", &params.before, "PATH", "earlier meshes, to set beside them"),
        PC_FRAMES("frames", &params.frames, "only these frames"),
        PC_OUTPUT(&params.output, "the table, with a row for each frame and witness"),
        PC_TEXT("summary", &params.summary, "FILE", "the means of its rows"),
        PC_TEXT("sheet", &params.sheet, "FILE", "a picture of the errors in each frame"),
        PC_NUMBER("fps", &params.rate, 1, 1000, "frames a second, if that is an .mp4"),
        PC_END,
    };
    struct pc_command command = {.name = "pc-evaluate",
                                 .summary = "measure meshes in cameras that were left out",
                                 .options = options};
    struct pc_error err = {0};
    if (pc_parse_options(argc, argv, &command, &err))
        pc_evaluate_held_out(&params, &err);
    return pc_report(command.name, &err);
}
