/* pc-plate: learn what each camera sees of the empty stage. */
#include "base/options.h"
#include "io/camera/calibration.h"
#include "methods/segment/plate.h"

int main(int argc, char **argv)
{
    const char *take = NULL, *only = NULL, *output = "-";
    const struct pc_option options[] = {
        PC_REQUIRED("take", &take, "FOLDER", "the take"),
        PC_ONLY(&only),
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
    struct pc_plate *plates = pc_read_take_calibration(take, NULL, only, &cameras, &err)
                                  ? pc_learn_plates(take, &cameras, PC_PLATE_FRAMES, &err)
                                  : NULL;
    if (plates)
        pc_write_plates(output, plates, cameras.count, &err);

    pc_plates_free(plates, cameras.count);
    pc_cameras_free(&cameras);
    return pc_report(command.name, &err);
}
