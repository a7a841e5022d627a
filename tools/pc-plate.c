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

    struct pc_rig rig;
    struct pc_plate *plates = pc_read_take_calibration(take, NULL, only, &rig, &err)
                                  ? pc_learn_plates(take, &rig, PC_PLATE_FRAMES, &err)
                                  : NULL;
    if (plates)
        pc_write_plates(output, plates, rig.count, &err);

    pc_plates_free(plates, rig.count);
    pc_rig_free(&rig);
    return pc_report(command.name, &err);
}
