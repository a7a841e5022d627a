/* pc-segment: find the subject in each picture, against the empty stage or from soft masks. */
#include "base/options.h"
#include "base/progress.h"
#include "io/camera/calibration.h"
#include "io/camera/paths_file.h"
#include "io/image/image_sink.h"
#include "io/take/footage.h"
#include "methods/segment/segment.h"
#include "methods/segment/soft_masks.h"

int main(int argc, char **argv)
{
    struct pc_segment_params params = pc_segment_defaults();
    const char *take = NULL, *paths = NULL, *only = NULL, *input = NULL, *model = NULL,
               *soft = NULL, *output = "-";
    struct pc_span frames = PC_ALL_FRAMES;
    struct pc_watches watches = {0};
    const struct pc_option options[] = {
        PC_REQUIRED("take", &take, "FOLDER", "the take"),
        PC_INPUT(&input, "pictures to use in place of the take's"),
        PC_TEXT("plates", &model, "FILE",
                "what pc-plate wrote; without it or soft masks, the plates are learnt"),
        PC_TEXT("soft-masks", &soft, "FILE", "the people, as pc-detect finds them"),
        PC_PATHS_OPTION(&paths),
        PC_WATCH_OPTIONS(&watches),
        PC_ONLY(&only),
        PC_FRAMES("frames", &frames, "only these frames"),
        PC_NUMBER("threshold", &params.threshold, 1, 100,
                  "the multiple of the noise by which the subject differs from the stage"),
        PC_NUMBER("shadow", &params.shadow, 0, 1, "the share of the light that a shadow can take"),
        PC_NUMBER("speck", &params.speck, 0, 1,
                  "drop blobs and holes with less than this share of the largest blob's area"),
        PC_FLAG("close-up", &params.close_up,
                "the subject may fill up to four fifths of a picture"),
        PC_OUTPUT(&output, "cropped masks, as Netpbm pictures or the pages of a .tif"),
        PC_END,
    };
    struct pc_command command = {
        .name = "pc-segment",
        .summary = "make masks from video and the empty stage, or from soft masks",
        .options = options};
    struct pc_error err = {0};
    if (!pc_parse_options(argc, argv, &command, &err))
        return pc_report(command.name, &err);

    struct pc_cameras cameras;
    pc_read_take_calibration(take, NULL, only, &cameras, &err);
    pc_read_paths(take, paths, frames, &cameras, &err);
    struct pc_footage *in =
        pc_footage_open_either(take, input, PC_FOOTAGE_PICTURES, &cameras, frames, &err);
    pc_footage_watch(in, watches);
    struct pc_image_stream *people =
        soft ? pc_image_stream_open(soft, PC_AS_STORED, frames, &err) : NULL;
    struct pc_image_sink *out = pc_image_sink_open(output, &err);
    struct pc_plate *plates = NULL;
    if (out && (model || !soft))
        plates = model ? pc_read_plates(model, &cameras, &err)
                       : pc_learn_plates(take, &cameras, PC_PLATE_FRAMES, &err);

    struct pc_segmenter *segmenter = plates ? pc_segmenter_new(&cameras, plates, params) : NULL;
    struct pc_mask_refiner *refiner = soft && out ? pc_mask_refiner_new(&cameras) : NULL;
    struct pc_image_set pictures = {0}, soft_masks = {0}, masks = {0};
    struct pc_progress progress = pc_progress_start(command.name, frames);
    while (pc_footage_read(in, &pictures, &err)) {
        pc_cameras_use(&cameras, pictures.frame);
        if (segmenter)
            pc_segment(segmenter, &pictures, &masks);
        if (refiner && pc_read_views_at(people, &cameras, pictures.frame, &soft_masks, &err) &&
            pc_check_soft_masks(&soft_masks, soft, &err))
            pc_refine_masks(refiner, &pictures, &soft_masks, segmenter != NULL, &masks);
        if (!pc_failed(&err) && pc_write_views(out, &masks, &err))
            pc_progress_step(&progress);
    }

    pc_progress_finish(&progress);
    pc_image_sink_finish(out, &err);
    pc_footage_close(in);
    pc_image_stream_close(people);
    pc_mask_refiner_free(refiner);
    pc_segmenter_free(segmenter);
    pc_plates_free(plates, cameras.count);
    pc_image_set_free(&pictures);
    pc_image_set_free(&soft_masks);
    pc_image_set_free(&masks);
    pc_cameras_free(&cameras);
    return pc_report(command.name, &err);
}
