/* pc-calib: read another program's calibration, and write it in our form or a third. */
#include "apps/check/calibration.h"
#include "base/memory.h"
#include "base/options.h"
#include "image/size.h"
#include "io/camera/calibration.h"
#include "io/camera/convention.h"
#include "io/camera/export.h"
#include "io/camera/level.h"
#include "io/take/given_subject.h"
#include "io/take/match_calibration.h"

struct request {
    const char *input, *take, *only, *size, *scale, *distance, *height, *up, *output;
    enum { PERFCAP, COLMAP, NERF } format;
    int poses, axes;
    bool mirrors, levels;
};

/* Reads "cam1,cam2,3.5" or "cam1,1.4". */
static bool parse_measure(const char *option, const char *text,
                          const struct pc_exact_cameras *cameras, int count, int *chosen,
                          double *metres, struct pc_error *err)
{
    char *copy = pc_format("%s", text), *rest = copy;
    for (int i = 0; i < count && rest; i++) {
        const char *name = strsep(&rest, ",");
        if ((chosen[i] = pc_exact_find(cameras, name)) < 0 && rest)
            pc_fail_usage(err, "--%s: there is no camera '%s'; the first is '%s'", option, name,
                          cameras->items[0].name);
    }
    if (!rest || !pc_parse_double(rest, metres) || *metres <= 0)
        pc_fail_usage(err, "--%s wants %s and metres, between commas, not '%s'", option,
                      count > 1 ? "two cameras" : "a camera", text);
    free(copy);
    return !pc_failed(err);
}

static bool set_scale(const struct request *ask, struct pc_import *import, struct pc_error *err)
{
    const struct pc_exact_camera *chosen = import->cameras.items;
    double scale = import->unit > 0 ? import->unit : 1;
    int ends[2] = {0};
    if (ask->scale && ask->distance)
        return pc_fail_usage(err, "give --scale or --distance, not both");
    if (ask->scale && (!pc_parse_double(ask->scale, &scale) || scale <= 0))
        return pc_fail_usage(err, "--scale wants a number above 0, not '%s'", ask->scale);
    if (ask->distance &&
        !parse_measure("distance", ask->distance, &import->cameras, 2, ends, &scale, err))
        return false;
    if (ask->distance)
        scale /= pc_dlength(pc_dadd_scaled(pc_exact_centre(&chosen[ends[0]]),
                                           pc_exact_centre(&chosen[ends[1]]), -1));
    pc_scale_import(import, scale);
    return isfinite(scale) || pc_fail_usage(err, "--distance wants two cameras that stand apart");
}

static bool set_sizes(const struct request *ask, struct pc_import *import, struct pc_error *err)
{
    int width = 0, height = 0;
    if (ask->size && !pc_parse_any_size(ask->size, &width, &height, err))
        return false;
    for (int c = 0; width && c < import->cameras.count; c++)
        if (!import->cameras.items[c].width)
            pc_exact_resize(&import->cameras.items[c], width, height);
    if (ask->take)
        pc_match_camera_sizes(import, ask->take);
    for (int c = 0; c < import->cameras.count; c++)
        if (!import->cameras.items[c].width)
            return pc_fail(
                err, "%s: it has no size for the pictures of camera %s; give --size WxH or --take",
                ask->input, import->cameras.items[c].name);
    if (ask->take)
        pc_match_camera_turns(import, ask->take, true);
    return true;
}

static bool level(const struct request *ask, struct pc_import *import, struct pc_error *err)
{
    const float ankle_height = 0.05F;
    struct pc_floor_hints hints = {.camera = -1};
    struct pc_mesh subject = {0};
    pc_vec3 up;
    if (!pc_parse_axis(ask->up, &up))
        return pc_fail_usage(err, "--up wants an axis such as +y or -z, not '%s'", ask->up);
    if (ask->height)
        parse_measure("height", ask->height, &import->cameras, 1, &hints.camera, &hints.height,
                      err);
    for (enum pc_given_subject s = 0;
         ask->take && s < PC_GIVEN_SUBJECT_COUNT && !subject.vertex_count; s++)
        if (pc_given_subject_name(ask->take, s) &&
            pc_read_given_subject(ask->take, s, 0, &subject, err))
            hints.clearance = s == PC_GIVEN_JOINTS ? ankle_height : 0;
    hints.subject_count = subject.vertex_count;
    hints.subject = subject.positions;
    if (!pc_failed(err))
        pc_level(import, &hints, up);
    pc_mesh_free(&subject);
    return !pc_failed(err);
}

static void write_cameras(const struct request *ask, struct pc_import *import, struct pc_error *err)
{
    struct pc_cameras cameras = pc_exact_round(&import->cameras, (pc_dvec3){0});
    struct pc_error warning = {0};
    if (cameras.count > PC_MAX_CAMERAS)
        pc_fail(&warning, "a take may have %d of its %d cameras; pick them with --only",
                PC_MAX_CAMERAS, cameras.count);
    if (pc_failed(&warning) || !pc_check_calibration(&cameras, &warning))
        pc_warnings_add(import->warnings, "%s: %s", ask->input, warning.message);
    pc_cameras_free(&cameras);
    for (int c = 0; c < import->cameras.count; c++)
        if (!pc_exact_check(&import->cameras.items[c], err))
            return;
    if (ask->format == COLMAP && strcmp(ask->output, "-") == 0) {
        pc_fail_usage(err, "--format colmap wants --output FOLDER");
    } else if (ask->format != PERFCAP) {
        (ask->format == COLMAP ? pc_export_colmap : pc_export_nerf)(ask->output, &import->cameras,
                                                                    import->warnings, err);
    } else {
        struct pc_writer *out = pc_writer_open_text(ask->output, err);
        if (out)
            pc_write_exact_calibration(out, &import->cameras);
        pc_writer_finish(out, err);
    }
}

int main(int argc, char **argv)
{
    struct request ask = {.input = "-", .up = "+y", .output = "-"};
    const struct pc_option options[] = {
        PC_INPUT(&ask.input, "a calibration, or a folder with one in it"),
        PC_TEXT("take", &ask.take, "FOLDER", "give the cameras the names and sizes of its footage"),
        PC_TEXT("only", &ask.only, "NAMES", "keep only these cameras, as cam1,cam3 or '00_*'"),
        PC_TEXT("size", &ask.size, "WxH", "the pictures' size, where the file lacks it"),
        PC_TEXT("scale", &ask.scale, "X",
                "multiplies the lengths (default 1, or the format's unit in metres)"),
        PC_TEXT("distance", &ask.distance, "A,B,METRES",
                "or scale so that these two cameras are this far apart"),
        PC_CHOICE("poses", &ask.poses, "world-to-camera|camera-to-world",
                  "how the poses were really meant"),
        PC_CHOICE("axes", &ask.axes, "opencv|opengl", "how the cameras' axes were really meant"),
        PC_FLAG("mirror", &ask.mirrors, "for bare matrices of a left-handed world: negate its z"),
        PC_FLAG("level", &ask.levels, "turn the world upright, with the floor at zero"),
        PC_TEXT("up", &ask.up, "AXIS", "for --level: the axis that is to point up"),
        PC_TEXT("height", &ask.height, "A,METRES",
                "for --level: this camera's height above the floor"),
        PC_CHOICE("format", &ask.format, "perfcap|colmap|nerf",
                  "calibration.txt, COLMAP's text or transforms.json"),
        PC_OUTPUT(&ask.output, "the calibration; for COLMAP, a folder"),
        PC_END,
    };
    struct pc_command command = {
        .name = "pc-calib", .summary = "convert a calibration", .options = options};
    struct pc_error err = {0};
    if (!pc_parse_options(argc, argv, &command, &err))
        return pc_report(command.name, &err);

    struct pc_warnings warnings = {0};
    struct pc_import import = {.warnings = &warnings, .wants_points = ask.levels};
    if (!ask.levels && (ask.height || pc_option_is_given(argc, argv, "up")))
        pc_fail_usage(&err, "--up and --height belong to --level");
    else if (pc_import_calibration(ask.input, &import, &err) && ask.take)
        pc_match_camera_names(&import, ask.input, ask.take, &err);
    int convention = (ask.poses ? PC_CAMERA_TO_WORLD : 0) | (ask.axes ? PC_OPENGL_AXES : 0) |
                     (ask.mirrors ? PC_MIRRORED_WORLD : 0);
    for (int c = 0; c < import.cameras.count; c++)
        pc_convert_pose(&import.cameras.items[c], (enum pc_convention)convention);
    if (!pc_failed(&err) && set_scale(&ask, &import, &err) &&
        (!ask.only || pc_pick_cameras(&import.cameras, ask.only, &err) ||
         pc_fail_at(&err, "%s", ask.input)) &&
        set_sizes(&ask, &import, &err) && (!ask.levels || level(&ask, &import, &err)))
        write_cameras(&ask, &import, &err);

    pc_warnings_report(&warnings, command.name, &err);
    pc_import_free(&import);
    return pc_report(command.name, &err);
}
