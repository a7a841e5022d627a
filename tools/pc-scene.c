/* pc-scene: draw a scene of Gaussians, or fit it to pictures. */
#include <stdlib.h>
#include <string.h>

#include "base/options.h"
#include "io/camera/calibration.h"
#include "io/mesh/medium_file.h"
#include "methods/scene/files.h"
#include "methods/scene/fit.h"

#define ACTIONS "draw|probe|measure|move|shape"
enum action { DRAW, PROBE, MEASURE, MOVE, SHAPE };

static bool parse_colour(const char *text, pc_vec3 *colour, struct pc_error *err)
{
    if (strlen(text) != 6 || strspn(text, "0123456789abcdefABCDEF") != 6)
        return pc_fail_usage(err, "--background is '%s', not six hexadecimal digits", text);
    long rgb = strtol(text, NULL, 16);
    *colour = pc_scale((pc_vec3){(float)(rgb >> 16), (float)(rgb >> 8 & 255), (float)(rgb & 255)},
                       1.0F / 255);
    return true;
}

int main(int argc, char **argv)
{
    const char *input = "-", *output = "-", *cameras_path = NULL, *only = NULL, *stream = NULL;
    const char *background = "000000";
    enum pc_method method = PC_METHOD_DEFAULT;
    pc_vec2 pixel = {NAN, NAN};
    struct pc_cameras cameras = {0};
    struct pc_photo_term photo = {.cameras = &cameras, .trace = PC_TRACE_DEFAULTS};
    struct pc_scene_fit_params fit = {.iterations = 100, .step = 1};
    const struct pc_option options[] = {
        PC_INPUT(&input, "the scene"),
        PC_REQUIRED("cameras", &cameras_path, "FILE", "the calibration"),
        PC_ONLY(&only),
        PC_TEXT("pictures", &stream, "PATH", "a picture from each camera, to measure or fit by"),
        PC_TEXT("background", &background, "RRGGBB", "the colour behind the scene"),
        PC_INT("first-sample", &photo.trace.samples.first, -PC_FARTHEST_SAMPLE, 0,
               "sum visibility from this many sigmas past a Gaussian's middle"),
        PC_INT("last-sample", &photo.trace.samples.last, 0, PC_FARTHEST_SAMPLE, "up to this many"),
        PC_NUMBER("column", &pixel.x, 0, PC_MAX_IMAGE_SIDE, "the pixel to probe; else on the axis"),
        PC_NUMBER("row", &pixel.y, 0, PC_MAX_IMAGE_SIDE, "likewise"),
        PC_METHOD(&method),
        PC_INT("iterations", &fit.iterations, 0, 1e6, "of a fit, at most"),
        PC_INT("step", &fit.step, 1, 256, "fit with one ray for this many pixels each way"),
        PC_OUTPUT(&output, "a table; from draw a .png, the pages of a .tif, or Netpbm pictures"),
        PC_END,
    };
    struct pc_command command = {.name = "pc-scene",
                                 .summary = "draw a scene of Gaussians, or fit it to pictures",
                                 .options = options,
                                 .operand_usage = ACTIONS,
                                 .least_operands = 1,
                                 .most_operands = 1};
    struct pc_error err = {0};
    int action = DRAW;
    if (!pc_parse_options(argc, argv, &command, &err))
        return pc_report(command.name, &err);
    if (!pc_parse_choice(ACTIONS, command.operands[0], &action))
        pc_fail_usage(&err, "'%s' is not one of " ACTIONS, command.operands[0]);
    if (action >= MEASURE && !stream)
        pc_fail_usage(&err, "%s needs --pictures", command.operands[0]);
    fit.searches = method != PC_METHOD_PAPER;

    struct pc_medium medium = {0};
    struct pc_image_set pictures = {0};
    photo.pictures = action >= MEASURE ? &pictures : NULL;
    bool ready = !pc_failed(&err) && parse_colour(background, &photo.trace.background, &err) &&
                 pc_read_calibration(cameras_path, only, &cameras, &err) &&
                 pc_load_medium(input, &medium, &err) &&
                 (!photo.pictures || pc_load_scene_pictures(stream, &cameras, &pictures, &err));
    if (ready && action >= MOVE) {
        (action == MOVE ? pc_fit_rigidly : pc_fit_shape)(&photo, &fit, &medium);
        pc_save_medium(output, &medium, &err);
    } else if (ready && action == PROBE) {
        pc_save_visibilities(output, &photo, &medium, pixel, &err);
    } else if (ready) {
        (action == DRAW ? pc_save_renderings : pc_save_rms_errors)(output, &photo, &medium, &err);
    }

    pc_photo_term_free(&photo);
    pc_image_set_free(&pictures);
    pc_medium_free(&medium);
    pc_cameras_free(&cameras);
    return pc_report(command.name, &err);
}
