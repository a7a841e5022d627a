/* pc-plate: learn what each camera sees of the empty stage. */
#include "base/memory.h"
#include "base/options.h"
#include "io/camera/calibration.h"
#include "io/take/footage_files.h"
#include "methods/segment/plate.h"

static void warn_of_nobody(const char *take, const struct pc_mask_samples *people)
{
    if (people->empty_count == 0 || pc_take_has(take, PC_FOOTAGE_PLATES))
        return;
    char *message = pc_format("no person is found in %d of %d frames, of which the first is %d; "
                              "there the subject is whatever moves",
                              people->empty_count, people->frame_count, people->first_empty);
    pc_warn("pc-plate", take, message);
    free(message);
}

int main(int argc, char **argv)
{
    const char *take = NULL, *only = NULL, *soft = NULL, *output = "-";
    struct pc_span frames = PC_ALL_FRAMES;
    const struct pc_option options[] = {
        PC_REQUIRED("take", &take, "FOLDER", "the take"),
        PC_ONLY(&only),
        PC_TEXT("soft-masks", &soft, "FILE",
                "where people hide the stage, as pc-detect finds them"),
        PC_FRAMES("frames", &frames, "only these frames of the soft masks"),
        PC_OUTPUT(&output, "the model, as Netpbm pictures or the pages of a .tif"),
        PC_END,
    };
    struct pc_command command = {.name = "pc-plate",
                                 .summary = "learn a model of the empty stage, for pc-segment",
                                 .options = options};
    struct pc_error err = {0};
    if (!pc_parse_options(argc, argv, &command, &err))
        return pc_report(command.name, &err);

    struct pc_cameras cameras;
    struct pc_mask_samples people = {0};
    struct pc_plate *plates = NULL;
    if (pc_read_take_calibration(take, NULL, only, &cameras, &err) &&
        (!soft || pc_read_mask_samples(soft, &cameras, frames, &people, &err)))
        plates = pc_learn_plates_behind(take, &cameras, PC_PLATE_FRAMES, &people, &err);
    if (plates && pc_write_plates(output, plates, cameras.count, &err))
        warn_of_nobody(take, &people);

    pc_mask_samples_free(&people);
    pc_plates_free(plates, cameras.count);
    pc_cameras_free(&cameras);
    return pc_report(command.name, &err);
}
