/* pc-frames: decode a take's pictures, masks or plates into one stream. */
#include "base/options.h"
#include "base/progress.h"
#include "image/mask.h"
#include "io/camera/calibration.h"
#include "io/image/image_sink.h"
#include "io/take/footage.h"

int main(int argc, char **argv)
{
    const char *take = NULL, *only = NULL, *output = "-";
    struct pc_span frames = PC_ALL_FRAMES;
    bool masks = false, plates = false, crop = false;
    struct pc_watches watches = {0};
    const struct pc_option options[] = {
        PC_REQUIRED("take", &take, "FOLDER", "the take"),
        PC_FLAG("masks", &masks, "its masks, not its pictures"),
        PC_FLAG("plates", &plates, "its plates, not its pictures"),
        PC_FLAG("crop", &crop, "cut each mask down to the box around its subject"),
        PC_WATCH_FAULTS_OPTION(&watches),
        PC_ONLY(&only),
        PC_FRAMES("frames", &frames, "only these frames"),
        PC_OUTPUT(&output, "Netpbm pictures, or the pages of a .tif"),
        PC_END,
    };
    struct pc_command command = {.name = "pc-frames",
                                 .summary = "decode a take's pictures, masks or plates",
                                 .options = options};
    struct pc_error err = {0};
    if (!pc_parse_options(argc, argv, &command, &err))
        return pc_report(command.name, &err);

    enum pc_footage_kind kind = masks    ? PC_FOOTAGE_MASKS
                                : plates ? PC_FOOTAGE_PLATES
                                         : PC_FOOTAGE_PICTURES;
    struct pc_cameras cameras = {0};
    struct pc_image_set views = {0};
    if (masks ? plates : crop)
        pc_fail_usage(&err, masks ? "give --masks or --plates, not both" : "--crop needs --masks");
    else
        pc_read_take_calibration(take, NULL, only, &cameras, &err);
    struct pc_footage *in = pc_footage_open(take, kind, &cameras, frames, &err);
    pc_footage_watch(in, watches);
    struct pc_image_sink *out = pc_image_sink_open(output, &err);
    struct pc_progress progress = pc_progress_start(command.name, frames);
    while (pc_footage_read(in, &views, &err)) {
        for (int c = 0; masks && !crop && c < views.count; c++)
            pc_mask_uncrop(&views.images[c]);
        if (pc_write_views(out, &views, &err))
            pc_progress_step(&progress);
    }

    pc_progress_finish(&progress);
    struct pc_warnings warnings = {0};
    if (pc_image_sink_finish(out, &err))
        pc_footage_remark(in, &warnings);
    pc_warnings_report(&warnings, command.name, &err);
    pc_footage_close(in);
    pc_image_set_free(&views);
    pc_cameras_free(&cameras);
    return pc_report(command.name, &err);
}
