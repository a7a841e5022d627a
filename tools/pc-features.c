/* pc-features: track the background in the pictures of cameras that move. */
#include "base/progress.h"
#include "io/camera/calibration.h"
#include "io/camera/feature_stream.h"
#include "methods/paths/background_tracks.h"
#include "tracking/source.h"

int main(int argc, char **argv)
{
    const char *take = NULL, *calibration = NULL, *stream = NULL, *only = NULL, *output = "-";
    struct pc_span frames = PC_ALL_FRAMES;
    const struct pc_option options[] = {
        PC_TEXT("take", &take, "FOLDER", "the take, for its cameras and pictures"),
        PC_TEXT("cameras", &calibration, "FILE", "the cameras, in place of the take's"),
        PC_TEXT("pictures", &stream, "PATH", "a stream of pictures, in place of the take's"),
        PC_ONLY(&only),
        PC_FRAMES("frames", &frames, "only these frames; the calibration is of the first"),
        PC_OUTPUT(&output, "the features"),
        PC_END,
    };
    struct pc_command command = {.name = "pc-features",
                                 .summary = "track the background of cameras that move",
                                 .options = options};
    struct pc_error err = {0};
    if (!pc_parse_options(argc, argv, &command, &err))
        return pc_report(command.name, &err);

    struct pc_cameras cameras;
    pc_read_take_calibration(take, calibration, only, &cameras, &err);
    struct pc_footage *footage =
        pc_footage_open_either(take, stream, PC_FOOTAGE_PICTURES, &cameras, frames, &err);
    struct pc_writer *out = pc_writer_open_text(output, &err);
    struct pc_background_tracks *tracks = PC_NEW(struct pc_background_tracks, cameras.count);
    struct pc_features *views = PC_NEW(struct pc_features, cameras.count);
    struct pc_image_set pictures = {0};
    struct pc_progress progress = pc_progress_start(command.name, frames);
    if (out)
        pc_write_feature_header(out);
    while (out && pc_footage_read(footage, &pictures, &err)) {
#pragma omp parallel for schedule(dynamic)
        for (int c = 0; c < cameras.count; c++)
            pc_track_background(&tracks[c], &pictures.images[c], &views[c]);
        pc_write_features(out, pictures.frame, &cameras, views);
        pc_progress_step(&progress);
    }

    pc_progress_finish(&progress);
    pc_writer_finish(out, &err);
    pc_footage_close(footage);
    for (int c = 0; c < cameras.count; c++) {
        pc_background_tracks_free(&tracks[c]);
        free(views[c].items);
    }
    PC_FREE(tracks, views);
    pc_image_set_free(&pictures);
    pc_cameras_free(&cameras);
    return pc_report(command.name, &err);
}
