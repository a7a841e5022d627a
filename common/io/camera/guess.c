#include "io/camera/guess.h"

#include "base/memory.h"
#include "io/camera/calibration.h"
#include "io/text/text_file.h"

#define METADATA_COMMENT "# focal length from metadata: "

/* As shares of the picture's diagonal: a phone's main camera, as it films; and a fisheye
 * that sees about 160 degrees along it. */
static const double USUAL_FOCAL = 0.7, USUAL_FISHEYE_FOCAL = 0.35;

/* Metadata is rounded to a millimetre, and leaves out stabilisation and focusing. Without it, two
 * deviations reach from a wide lens to one that is zoomed in a little. */
static const double METADATA_SPREAD = 0.06, USUAL_SPREAD = 0.25;

bool pc_add_guess(struct pc_guess *guess, const char *name, int width, int height, double focal,
                  bool is_fisheye, struct pc_error *err)
{
    if (guess->cameras.count == PC_MAX_CAMERAS)
        return pc_fail(err, "more than %d cameras", PC_MAX_CAMERAS);
    struct pc_exact_camera camera = {.width = width,
                                     .height = height,
                                     .cx = (width - 1) / 2.0,
                                     .cy = (height - 1) / 2.0,
                                     .is_fisheye = is_fisheye};
    if (snprintf(camera.name, sizeof camera.name, "%s", name) >= PC_NAME_SIZE)
        return pc_fail(err, "a camera's name is longer than %d bytes", PC_NAME_SIZE - 1);
    double usual = (is_fisheye ? USUAL_FISHEYE_FOCAL : USUAL_FOCAL) * hypot(width, height);
    camera.fx = camera.fy = round(10 * (focal > 0 ? focal : usual)) / 10;
    guess->has_metadata[guess->cameras.count] = focal > 0;
    return pc_exact_add(&guess->cameras, &camera, err);
}

void pc_write_guess(struct pc_writer *writer, const struct pc_guess *guess)
{
    pc_write_exact_calibration(writer, &guess->cameras);
    for (int c = 0; c < guess->cameras.count; c++)
        if (guess->has_metadata[c])
            pc_print(writer, METADATA_COMMENT "%s\n", guess->cameras.items[c].name);
}

bool pc_read_focal_spreads(const char *path, const struct pc_cameras *cameras, double *spreads,
                           struct pc_error *err)
{
    for (int c = 0; c < cameras->count; c++)
        spreads[c] = USUAL_SPREAD;
    if (strcmp(path, "-") == 0)
        return true;
    struct pc_text_file file;
    char *rest = pc_text_open(&file, path, err) ? file.text : NULL;
    for (char *line; (line = strsep(&rest, "\r\n"));) {
        size_t length = strlen(METADATA_COMMENT);
        int c =
            strncmp(line, METADATA_COMMENT, length) ? -1 : pc_cameras_find(cameras, line + length);
        if (c >= 0)
            spreads[c] = METADATA_SPREAD;
    }
    pc_text_close(&file);
    return !pc_failed(err);
}
