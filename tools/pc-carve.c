/* pc-carve: one frame's shape, carved by the outlines and pictures of a whole take. */
#include <string.h>

#include "apps/rest/rest.h"
#include "base/options.h"
#include "io/camera/calibration.h"
#include "io/camera/faults_file.h"
#include "io/mesh/ply.h"

int main(int argc, char **argv)
{
    struct pc_cameras cameras = {0};
    struct pc_rest_job job = {.cameras = &cameras,
                              .frames = PC_ALL_FRAMES,
                              .origin = -1,
                              .start = -1,
                              .key_frames = 12,
                              .carve = pc_carve_defaults()};
    const char *cameras_path = NULL, *faults = NULL, *only = NULL, *output = "-";
    const struct pc_option options[] = {
        PC_TEXT("take", &job.take, "FOLDER", "the take, for its calibration and pictures"),
        PC_TEXT("cameras", &cameras_path, "FILE", "the calibration, in place of the take's"),
        PC_FAULTS_OPTION(&faults),
        PC_ONLY(&only),
        PC_REQUIRED("input", &job.hulls, "PATH", "a hull for each frame: a file or a folder"),
        PC_REQUIRED("masks", &job.masks, "PATH", "the masks that the hulls were made from"),
        PC_FRAMES("frames", &job.frames, "only these frames"),
        PC_INT("origin", &job.origin, -1, PC_MAX_FRAME, "the frame of the result; -1 is the first"),
        PC_INT("from", &job.start, -1, PC_MAX_FRAME,
               "the frame that the first pass starts from; -1 is where the parts are most apart"),
        PC_NUMBER("fps", &job.rate, 0, 2000, "frames a second, for the momentum; 0 is 25"),
        PC_INT("key-frames", &job.key_frames, 0, 64, "the most other frames to carve by"),
        PC_INT("tolerance", &job.carve.tolerance, -1, 3,
               "masks that may be wrong at a point; -1 is one in ten"),
        PC_INT("min-views", &job.carve.min_views, 0, PC_MAX_CAMERAS,
               "masks that must show a point; 0 is a quarter, or three"),
        PC_NUMBER("rounding", &job.carve.rounding, 0, 10,
                  "multiplies the smoothing of ridges that no outline shows"),
        PC_NUMBER("hollowing", &job.carve.depth, 0, 4,
                  "multiplies how deep the pictures may carve; 0 reads none"),
        PC_OUTPUT(&output, "the shape, for pc-remesh"),
        PC_END,
    };
    struct pc_command command = {.name = "pc-carve",
                                 .summary = "carve one frame's hull by what a whole take shows",
                                 .options = options};
    struct pc_error err = {0};
    if (!pc_parse_options(argc, argv, &command, &err))
        return pc_report(command.name, &err);
    if (!strcmp(job.hulls, "-"))
        pc_fail_usage(&err, "--input is read more than once, so it cannot be a pipe");

    struct pc_mesh surface = {0};
    struct pc_warnings warnings = {0};
    struct pc_writer *out = pc_writer_open(output, &err);
    if (out && pc_read_take_calibration(job.take, cameras_path, only, &cameras, &err) &&
        pc_read_gaps(job.take, faults, &cameras, &err) &&
        pc_make_rest_shape(&job, &surface, &warnings, &err))
        pc_write_mesh(out, &surface, &err);

    pc_writer_finish(out, &err);
    pc_warnings_report(&warnings, command.name, &err);
    pc_warnings_free(&warnings);
    pc_mesh_free(&surface);
    pc_cameras_free(&cameras);
    return pc_report(command.name, &err);
}
