/* pc-keyframes: choose the frames that show most of a body's shape, and keep their pictures. */
#include "io/camera/calibration.h"
#include "io/image/image_sink.h"
#include "io/skeleton/skeleton_file.h"
#include "methods/shape/key_poses.h"
#include "tracking/source.h"

static void offer_poses(const char *path, struct pc_key_poses *keys, struct pc_error *err)
{
    struct pc_pose_frame pose = {0};
    struct pc_pose_stream *in = pc_pose_stream_open(path, keys->body, PC_ALL_FRAMES, err);
    while (in && pc_read_pose(in, &pose, err))
        pc_key_poses_offer(keys, &pose);
    pc_pose_stream_close(in);
    pc_pose_frame_free(&pose);
}

static void write_poses(const struct pc_key_poses *keys, const char *path, struct pc_error *err)
{
    struct pc_writer *out = pc_writer_open_text(path, err);
    if (out)
        pc_write_pose_header(out);
    for (int k = 0; k < keys->count && !pc_failed(err); k++) {
        const struct pc_pose_frame *pose = &keys->items[k].pose;
        pc_write_pose(out, keys->body, pose->frame, pose->bones, pose->confidences, err);
    }
    pc_writer_finish(out, err);
}

static void write_pictures(const struct pc_key_poses *keys, const struct pc_source_paths *paths,
                           struct pc_cameras *cameras, const char *path, struct pc_error *err)
{
    struct pc_span frames = {keys->items[0].pose.frame, keys->items[keys->count - 1].pose.frame};
    struct pc_footage *in = pc_footage_open_either(paths->take, paths->pictures,
                                                   PC_FOOTAGE_PICTURES, cameras, frames, err);
    struct pc_image_sink *out = pc_image_sink_open(path, err);
    struct pc_image_set pictures = {0};
    pc_footage_defer_conversion(in);
    if (out)
        pc_image_sink_skip_compression(out);
    for (int k = 0; k < keys->count && !pc_failed(err); k++) {
        const struct pc_pose_frame *pose = &keys->items[k].pose;
        if (!pc_footage_read_at(in, pose->frame, &pictures, err))
            break;
        pc_cameras_move(cameras, pose->frame);
        for (int c = 0; c < cameras->count; c++) {
            struct pc_window window = pc_actors_window(keys->body, pose, &cameras->items[c]);
            pc_convert_window(&pictures.images[c], window);
            pc_image_crop(&pictures.images[c], window);
        }
        pc_write_views(out, &pictures, err);
    }
    pc_image_sink_finish(out, err);
    pc_footage_close(in);
    pc_image_set_free(&pictures);
}

int main(int argc, char **argv)
{
    struct pc_source_paths paths = {0};
    struct pc_skeleton body = {0};
    struct pc_key_poses keys = {.body = &body};
    const char *body_path = NULL, *input = "-", *earlier = NULL, *pictures = NULL, *output = "-";
    int most = 12;
    const struct pc_option options[] = {
        PC_PICTURE_OPTIONS(&paths),
        PC_REQUIRED("body", &body_path, "FILE", "the actors, from pc-girth"),
        PC_INPUT(&input, "their poses, from the body's start on"),
        PC_TEXT("earlier", &earlier, "PATH", "and any poses before that"),
        PC_INT("most", &most, 1, PC_MOST_KEY_POSES, "frames to choose, at most"),
        PC_TEXT("pictures-out", &pictures, "FILE", "write their pictures here, cut to the actors"),
        PC_OUTPUT(&output, "the chosen frames' poses"),
        PC_END,
    };
    struct pc_command command = {.name = "pc-keyframes",
                                 .summary = "choose the frames that show most of a body's shape",
                                 .options = options};
    struct pc_error err = {0};
    if (!pc_parse_options(argc, argv, &command, &err))
        return pc_report(command.name, &err);

    struct pc_cameras cameras = {0};
    if (pc_read_skeleton(body_path, &body, &err))
        offer_poses(input, &keys, &err);
    if (earlier && !pc_failed(&err))
        offer_poses(earlier, &keys, &err);
    if (!pc_failed(&err) &&
        pc_read_take_calibration(paths.take, paths.cameras, paths.only, &cameras, &err) &&
        pc_read_paths(paths.take, paths.camera_paths, keys.frames, &cameras, &err)) {
        pc_key_poses_choose(&keys, &cameras, most);
        if (pictures)
            write_pictures(&keys, &paths, &cameras, pictures, &err);
        write_poses(&keys, output, &err);
    }
    pc_key_poses_free(&keys);
    pc_cameras_free(&cameras);
    pc_skeleton_free(&body);
    return pc_report(command.name, &err);
}
