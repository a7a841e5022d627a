/* pc-sync: find by how many frames a take's cameras are out of step. */
#include <stdlib.h>

#include "base/options.h"
#include "base/warnings.h"
#include "io/camera/calibration.h"
#include "methods/sync/sync.h"

int main(int argc, char **argv)
{
    const char *take = NULL, *cameras_path = NULL, *only = NULL, *output = "-";
    enum pc_sync_source source = PC_SYNC_AUTO;
    int seconds = PC_SYNC_SECONDS, frames = PC_SYNC_FRAMES;
    bool is_optional = false;
    const struct pc_option options[] = {
        PC_REQUIRED("take", &take, "FOLDER", "the take"),
        PC_TEXT("cameras", &cameras_path, "FILE", "the calibration, in place of the take's"),
        PC_ONLY(&only),
        PC_CHOICE("by", &source, "auto|sound|motion", "auto tries the sound first"),
        PC_INT("seconds", &seconds, 1, 3600, "of sound to listen to"),
        PC_INT("length", &frames, 8, 10000, "frames of motion to look at"),
        PC_FLAG("if-possible", &is_optional, "where no delays are found, write none and succeed"),
        PC_OUTPUT(&output, "an offsets.txt"),
        PC_END,
    };
    struct pc_command command = {.name = "pc-sync",
                                 .summary =
                                     "find each camera's delay, from the sound or the motion",
                                 .options = options};
    struct pc_error err = {0};
    if (!pc_parse_options(argc, argv, &command, &err))
        return pc_report(command.name, &err);

    struct pc_cameras cameras;
    struct pc_offsets offsets = {0};
    struct pc_error miss = {0};
    struct pc_warnings warnings = {0};
    if (pc_read_take_calibration(take, cameras_path, only, &cameras, &err))
        pc_find_offsets(take, &cameras, source, seconds, frames, &offsets,
                        is_optional ? &miss : &err);
    if (pc_failed(&miss) && miss.kind != PC_ERROR_NO_SOUND)
        pc_warnings_add(&warnings, "%s", miss.message);
    struct pc_writer *out = pc_writer_open_text(output, &err);
    if (out)
        pc_write_offsets(out, &offsets);

    pc_writer_finish(out, &err);
    pc_warnings_report(&warnings, command.name, &err);
    free(offsets.items);
    pc_cameras_free(&cameras);
    return pc_report(command.name, &err);
}
