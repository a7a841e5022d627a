/* pc-sync: find by how many frames a take's cameras are out of step. */
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/options.h"
#include "io/camera/calibration.h"
#include "io/take/lenses.h"
#include "io/take/take.h"
#include "methods/sync/sync.h"

/* The sound needs only their names. */
static bool list_cameras(const char *take, const char *path, const char *only,
                         struct pc_cameras *cameras, struct pc_error *err)
{
    if (path || pc_take_holds(take, "calibration.txt"))
        return pc_read_take_calibration(take, path, only, cameras, err);
    struct pc_guess guess = {0};
    pc_guess_lenses(take, only, false, &guess, err);
    *cameras = pc_exact_round(&guess.cameras, (pc_dvec3){0});
    free(guess.cameras.items);
    return !pc_failed(err);
}

static bool parse_point(const char *text, pc_vec3 *point)
{
    char *copy = pc_format("%s", text), *rest = copy;
    double values[3] = {0};
    bool is_valid = true;
    for (int i = 0; i < 3; i++)
        is_valid &=
            rest && pc_parse_double(strsep(&rest, ","), &values[i]) && fabs(values[i]) < 1e6;
    is_valid &= !rest;
    *point = (pc_vec3){(float)values[0], (float)values[1], (float)values[2]};
    free(copy);
    return is_valid;
}

static bool find_origin(const char *text, const struct pc_cameras *cameras, pc_vec3 *origin,
                        struct pc_error *err)
{
    if (strcmp(text, "stage") == 0)
        *origin = pc_cameras_focus(cameras);
    else if (!parse_point(text, origin))
        return pc_fail_usage(err, "--source is '%s', not stage or X,Y,Z", text);
    return pc_cameras_are_placed(cameras) ||
           pc_fail(err, "--source needs a calibration that says where the cameras are");
}

int main(int argc, char **argv)
{
    const char *take = NULL, *cameras_path = NULL, *only = NULL, *source = NULL, *output = "-";
    struct pc_sync_params params = PC_SYNC_DEFAULTS;
    bool is_optional = false;
    const struct pc_option options[] = {
        PC_REQUIRED("take", &take, "FOLDER", "the take"),
        PC_TEXT("cameras", &cameras_path, "FILE", "the calibration, in place of the take's"),
        PC_ONLY(&only),
        PC_CHOICE("by", &params.source, "auto|sound|motion", "auto tries the sound first"),
        PC_INT("seconds", &params.seconds, 1, 3600, "of sound to listen to"),
        PC_INT("length", &params.frames, 8, 10000, "frames of motion to look at"),
        PC_TEXT("source", &source, "PLACE", "where the sound was made: stage, or X,Y,Z"),
        PC_FLAG("if-possible", &is_optional, "leave out cameras whose delays are not found"),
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
    struct pc_warnings warnings = {0};
    pc_vec3 origin;
    params.origin = source ? &origin : NULL;
    params.misses = is_optional ? &warnings : NULL;
    if (list_cameras(take, cameras_path, only, &cameras, &err) &&
        (!source || find_origin(source, &cameras, &origin, &err)))
        pc_find_offsets(take, &cameras, params, &offsets, &err);
    struct pc_writer *out = pc_writer_open_text(output, &err);
    if (out)
        pc_write_offsets(out, &offsets);

    pc_writer_finish(out, &err);
    pc_warnings_report(&warnings, command.name, &err);
    free(offsets.items);
    pc_cameras_free(&cameras);
    return pc_report(command.name, &err);
}
