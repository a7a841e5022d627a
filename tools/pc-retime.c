/* pc-retime: renumber the frames of keypoints to suit other delays. */
#include "base/options.h"
#include "io/camera/calibration.h"
#include "io/take/retime.h"

int main(int argc, char **argv)
{
    const char *take = NULL, *calibration = NULL, *only = NULL, *offsets = NULL;
    const char *input = "-", *output = "-";
    struct pc_span frames = PC_ALL_FRAMES;
    const struct pc_option options[] = {
        PC_REQUIRED("take", &take, "FOLDER", "the take, on whose clock the input is"),
        PC_TEXT("cameras", &calibration, "FILE", "a calibration, in place of the take's"),
        PC_ONLY(&only),
        PC_REQUIRED("offsets", &offsets, "FILE", "the delays that are to replace the take's"),
        PC_FRAMES("frames", &frames, "those in which the input's detector looked"),
        PC_INPUT(&input, "keypoints"),
        PC_OUTPUT(&output, "keypoints"),
        PC_END,
    };
    struct pc_command command = {.name = "pc-retime",
                                 .summary = "renumber the frames of keypoints to suit other delays",
                                 .options = options};
    struct pc_error err = {0};
    if (!pc_parse_options(argc, argv, &command, &err))
        return pc_report(command.name, &err);

    struct pc_cameras cameras;
    struct pc_clock from = {0}, to = {0};
    struct pc_writer *out = NULL;
    if (pc_read_take_calibration(take, calibration, only, &cameras, &err) &&
        pc_read_clock(take, &cameras, &from, &err) &&
        pc_read_clock_with(take, offsets, &cameras, &to, &err) &&
        (out = pc_writer_open_text(output, &err)))
        pc_retime_keypoints(input, &cameras, frames, &from, &to, out, &err);

    pc_writer_finish(out, &err);
    pc_clock_free(&from);
    pc_clock_free(&to);
    pc_cameras_free(&cameras);
    return pc_report(command.name, &err);
}
