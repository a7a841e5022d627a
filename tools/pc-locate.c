/* pc-locate: calibrate cameras, and bring them into step, from people's keypoints. */
#include "apps/locate/files.h"
#include "base/options.h"

int main(int argc, char **argv)
{
    struct pc_locate_job job = {.keypoints = "-", .calibration = "-", .frames = PC_ALL_FRAMES};
    int lens = 0;
    const struct pc_option options[] = {
        PC_TEXT("take", &job.take, "FOLDER", "the take, for its clock"),
        PC_TEXT("cameras", &job.cameras, "FILE",
                "the cameras' lenses, from pc-lenses; their poses are not used"),
        PC_ONLY(&job.only),
        PC_TEXT("keypoints", &job.keypoints, "PATH",
                "a stream, or a folder of another detector's files"),
        PC_FRAMES("frames", &job.frames, "only these frames"),
        PC_NUMBER("fps", &job.rate, 0, 2000, "frames a second; 0 is the take's, or 25"),
        PC_NUMBER("height", &job.height, 0, 3, "of the tallest actor, in metres; 0 assumes 1.72"),
        PC_CHOICE("lens", &lens, "ordinary|fisheye", "the model of lenses that are not known"),
        PC_FLAG("known-lenses", &job.lenses_are_known,
                "keep the lenses as they are, such as those from a board"),
        PC_TEXT("offsets-out", &job.offsets, "FILE", "write the delays here, as an offsets.txt"),
        PC_TEXT("errors", &job.errors, "FILE", "write how well each camera is determined here"),
        PC_OUTPUT(&job.calibration, "the calibration"),
        PC_END,
    };
    struct pc_command command = {
        .name = "pc-locate",
        .summary = "calibrate cameras, and bring them into step, from people's keypoints",
        .options = options};
    struct pc_error err = {0};
    if (pc_parse_options(argc, argv, &command, &err)) {
        job.is_fisheye = lens;
        pc_run_locate(&job, &err);
    }
    pc_warnings_report(&job.warnings, command.name, &err);
    return pc_report(command.name, &err);
}
