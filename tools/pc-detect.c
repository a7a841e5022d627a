/* pc-detect: find people's keypoints and masks in the pictures, with a neural network. */
#include "apps/detect/tracker.h"
#include "apps/detect/uncalibrated.h"
#include "tracking/run.h"

int main(int argc, char **argv)
{
    struct pc_detect_params params = PC_DETECT_DEFAULTS;
    struct pc_source_paths paths = {0};
    struct pc_source source = {.defers_conversion = true};
    struct pc_schedule schedule = PC_DEFAULT_SCHEDULE;
    struct pc_sink_paths outputs = {.keypoints = "-"};
    const char *folder = NULL;
    int size = PC_MODEL_AUTO;
    bool only_checks = false, is_uncalibrated = false;
    const struct pc_option options[] = {
        PC_PICTURE_OPTIONS(&paths),
        PC_WATCH_OPTIONS(&paths.watches),
        PC_FRAMES("frames", &schedule.frames, "only these frames"),
        PC_CHECKPOINT_OPTIONS(&schedule),
        PC_NUMBER("fps", &source.rate, 0, 2000, "frames a second; 0 is the take's, or 25"),
        PC_CHOICE("model", &size, "lite|full|heavy|auto",
                  "the size of the landmark network; auto is full, and heavy where that is unsure"),
        PC_TEXT("models", &folder, "FOLDER", "where the models are, if not installed with perfcap"),
        PC_NUMBER("view-rate", &params.rate, 0, 1e5,
                  "views a second of a person who is followed well; 0 takes all"),
        PC_NUMBER("search-rate", &params.search_rate, 0, 1e4,
                  "calls a second to look for newcomers"),
        PC_INT("most-cameras", &paths.most_cameras, 0, PC_MAX_CAMERAS,
               "decode only so many, which see the stage from all sides; 0 takes all"),
        PC_NUMBER("patience", &params.patience, 0, 1e5,
                  "stop looking if nobody is found in so many seconds; 0 never stops"),
        PC_FLAG("uncalibrated", &is_uncalibrated, "follow people in each camera by itself"),
        PC_NUMBER("camera-rate", &params.camera_rate, 0, 1e5,
                  "with --uncalibrated, the most frames a second to examine; 0 takes all"),
        PC_TEXT("tracks", &params.tracks, "FILE",
                "look only where these tracks of pc-people are, in frames that may be far apart"),
        PC_FLAG("check", &only_checks, "only see that the network can be run"),
        PC_TEXT("masks-out", &outputs.masks, "FILE", "write soft masks here, of every view"),
        PC_OUTPUT(&outputs.keypoints, "keypoints"),
        PC_END,
    };
    struct pc_command command = {.name = "pc-detect",
                                 .summary = "find people's keypoints and masks in the pictures",
                                 .options = options};
    struct pc_error err = {0};
    if (!pc_parse_options(argc, argv, &command, &err) || !pc_check_schedule(&schedule, &err) ||
        !pc_find_models(folder, (enum pc_model_size)size, &err) || only_checks)
        return pc_report(command.name, &err);

    struct pc_models models = {0};
    struct pc_tracker *tracker = NULL;
    params.with_masks = outputs.masks != NULL;
    if (is_uncalibrated && (params.with_masks || params.tracks))
        pc_fail_usage(&err, "--%s needs a calibration, and cannot go with --uncalibrated",
                      params.tracks ? "tracks" : "masks-out");
    if ((is_uncalibrated || params.with_masks) && (paths.most_cameras || params.patience > 0))
        pc_fail_usage(&err, "--most-cameras and --patience cannot go with --uncalibrated or "
                            "--masks-out, which need every view");
    if (!pc_failed(&err) && pc_source_open(&source, &paths, schedule.frames, &err) &&
        pc_load_models(folder, (enum pc_model_size)size, &models, &err) &&
        (tracker = (is_uncalibrated ? pc_uncalibrated_tracker_new : pc_detect_tracker_new)(
             &models, source.cameras.count, params, &err)))
        pc_run_tracker(command.name, tracker, &source, &schedule, outputs, &err);
    pc_tracker_free(tracker);
    pc_models_free(&models);
    pc_source_close(&source);
    return pc_report(command.name, &err);
}
