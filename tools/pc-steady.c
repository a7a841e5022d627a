/* pc-steady: take the cameras' turns out of keypoints. */
#include "base/memory.h"
#include "base/options.h"
#include "io/camera/calibration.h"
#include "io/camera/keypoint_stream.h"
#include "io/camera/paths_file.h"
#include "io/take/clock.h"
#include "io/take/keypoint_source.h"

struct request {
    const char *take, *cameras, *only, *paths, *input, *offsets, *output;
    struct pc_span frames;
};

/* A keypoint is dropped if the camera has turned so far that `fixed` has no pixel for it. */
static void steady(const struct pc_camera *moved, const struct pc_camera *fixed,
                   struct pc_keypoints *view)
{
    for (int d = 0; moved->path.count && d < view->count; d++)
        for (int i = 0; i < PC_MAX_LANDMARKS; i++) {
            struct pc_keypoint *point = &view->items[d].points[i];
            if (point->confidence == 0)
                continue;
            pc_vec3 ray =
                pc_apply(fixed->camera_from_world, pc_pixel_direction(moved, point->pixel));
            float across = ray.x * ray.x + ray.y * ray.y;
            if (ray.z > 0.1F && across <= fixed->ray_limit * ray.z * ray.z)
                point->pixel = pc_camera_pixel(fixed, (pc_vec2){ray.x / ray.z, ray.y / ray.z});
            else
                point->confidence = 0;
        }
}

static void steady_keypoints(const struct request *ask, struct pc_cameras *cameras,
                             struct pc_writer *out, struct pc_warnings *warnings,
                             struct pc_error *err)
{
    struct pc_cameras fixed = {0};
    pc_cameras_at(cameras, 0, &fixed);
    struct pc_keypoint_names *names = pc_keypoint_names_new();
    struct pc_keypoints *views = PC_NEW(struct pc_keypoints, cameras->count);
    struct pc_keypoint_source *in = pc_read_paths(ask->take, ask->paths, ask->frames, cameras, err)
                                        ? pc_keypoint_source_open(ask->input, ask->take, cameras,
                                                                  names, ask->frames, warnings, err)
                                        : NULL;
    pc_write_keypoint_header(out);
    for (int frame; in && pc_next_keypoints(in, &frame, views, err);) {
        pc_cameras_move(cameras, frame);
        for (int c = 0; c < cameras->count; c++)
            steady(&cameras->items[c], &fixed.items[c], &views[c]);
        pc_write_keypoints(out, frame, cameras, names, views, err);
    }
    pc_keypoint_source_close(in);
    for (int c = 0; c < cameras->count; c++)
        free(views[c].items);
    PC_FREE(views, names, fixed.items);
}

/* Other delays make another of each camera's pictures the first, which a calibration is of. */
static void restart_cameras(const struct request *ask, struct pc_cameras *cameras,
                            struct pc_writer *out, struct pc_error *err)
{
    struct pc_clock old = {0}, new = {0};
    if (pc_read_paths(ask->take, ask->paths, PC_ALL_FRAMES, cameras, err) &&
        pc_read_clock(ask->take, cameras, &old, err) &&
        pc_read_clock_with(ask->take, ask->offsets, cameras, &new, err)) {
        for (int c = 0; c < cameras->count; c++)
            pc_camera_move(&cameras->items[c],
                           pc_frames_within(&old.maps[c], pc_own_frame(&new.maps[c], 0)));
        pc_write_calibration(out, cameras);
    }
    pc_clock_free(&old);
    pc_clock_free(&new);
}

int main(int argc, char **argv)
{
    struct request ask = {.input = "-", .output = "-", .frames = PC_ALL_FRAMES};
    const struct pc_option options[] = {
        PC_TEXT("take", &ask.take, "FOLDER", "the take, for its cameras and its clock"),
        PC_TEXT("cameras", &ask.cameras, "FILE", "the cameras, in place of the take's"),
        PC_ONLY(&ask.only),
        PC_PATHS_OPTION(&ask.paths),
        PC_INPUT(&ask.input, "keypoints: a stream, or a folder of another detector's files"),
        PC_FRAMES("frames", &ask.frames, "only these frames"),
        PC_TEXT("offsets", &ask.offsets, "FILE",
                "read no keypoints: write the cameras as they are in frame 0 with these delays"),
        PC_OUTPUT(&ask.output, "the keypoints, as if no camera had turned"),
        PC_END,
    };
    struct pc_command command = {.name = "pc-steady",
                                 .summary = "take the cameras' turns out of keypoints",
                                 .options = options};
    struct pc_error err = {0};
    if (!pc_parse_options(argc, argv, &command, &err))
        return pc_report(command.name, &err);
    if (ask.offsets && !ask.take)
        pc_fail_usage(&err, "--offsets replaces a take's delays, so it wants --take FOLDER");

    struct pc_cameras cameras = {0};
    struct pc_warnings warnings = {0};
    if (!pc_failed(&err))
        pc_read_take_calibration(ask.take, ask.cameras, ask.only, &cameras, &err);
    struct pc_writer *out = pc_writer_open_text(ask.output, &err);
    if (out && ask.offsets)
        restart_cameras(&ask, &cameras, out, &err);
    else if (out)
        steady_keypoints(&ask, &cameras, out, &warnings, &err);
    pc_writer_finish(out, &err);
    pc_warnings_report(&warnings, command.name, &err);
    pc_cameras_free(&cameras);
    return pc_report(command.name, &err);
}
