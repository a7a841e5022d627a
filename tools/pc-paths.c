/* pc-paths: find the pose of each camera in each frame, from the background and the actors. */
#include "base/options.h"
#include "io/camera/calibration.h"
#include "io/camera/feature_stream.h"
#include "io/camera/keypoint_stream.h"
#include "io/camera/paths_file.h"
#include "io/take/clock.h"
#include "methods/paths/follow.h"

struct request {
    const char *take, *cameras, *only, *input, *keypoints, *paths, *output;
    struct pc_span frames;
    float rate;
    bool only_turns, is_rough;
};

static void write_ready(struct pc_path_follower *follower, bool ended, struct pc_writer *out)
{
    int frame;
    for (const struct pc_cameras *cameras;
         (cameras = pc_path_follower_take(follower, ended, &frame));)
        pc_write_paths(out, frame, cameras);
}

static void follow(const struct request *ask, const struct pc_cameras *cameras,
                   struct pc_writer *out, struct pc_warnings *warnings, struct pc_error *err)
{
    struct pc_feature_stream in;
    struct pc_keypoint_names *names = pc_keypoint_names_new();
    struct pc_features *features = PC_NEW(struct pc_features, cameras->count);
    struct pc_keypoints *keypoints = PC_NEW(struct pc_keypoints, cameras->count);
    struct pc_keypoint_stream *people =
        pc_feature_stream_open(&in, ask->input, cameras, err) && ask->keypoints
            ? pc_keypoint_stream_open(ask->keypoints, cameras, names, PC_ALL_FRAMES, err)
            : NULL;
    struct pc_path_follower *follower =
        pc_path_follower_new(cameras, ask->frames.first, ask->rate, ask->only_turns);
    for (int frame = ask->frames.first;
         (pc_span_is_open(ask->frames) ? !in.has_ended : frame <= ask->frames.last) &&
         pc_read_features_at(&in, frame, features, err) &&
         (!people || pc_read_keypoints_at(people, frame, keypoints, err));
         frame++) {
        pc_path_follower_add(follower, features, keypoints);
        write_ready(follower, false, out);
    }
    write_ready(follower, true, out);
    pc_path_follower_remark(follower, warnings);
    pc_path_follower_free(follower);
    pc_keypoint_stream_close(people);
    pc_text_close(&in.table.file);
    for (int c = 0; c < cameras->count; c++)
        PC_FREE(features[c].items, keypoints[c].items);
    PC_FREE(features, keypoints, names);
}

/* Frame 0 has a row too, since the calibration is of that frame. */
static void rewrite(const struct request *ask, struct pc_cameras *cameras, struct pc_writer *out,
                    struct pc_error *err)
{
    if (ask->frames.first > 0)
        pc_write_paths(out, 0, cameras);
    if (!pc_read_paths(NULL, ask->paths, ask->frames, cameras, err))
        return;
    for (int frame = ask->frames.first; frame <= ask->frames.last; frame++) {
        pc_cameras_move(cameras, frame);
        pc_write_paths(out, frame, cameras);
    }
}

int main(int argc, char **argv)
{
    struct request ask = {.input = "-", .output = "-", .frames = PC_ALL_FRAMES};
    const struct pc_option options[] = {
        PC_TEXT("take", &ask.take, "FOLDER", "the take, for its cameras and frame rate"),
        PC_TEXT("cameras", &ask.cameras, "FILE", "a calibration, in place of the take's"),
        PC_ONLY(&ask.only),
        PC_INPUT(&ask.input, "features, from pc-features"),
        PC_TEXT("keypoints", &ask.keypoints, "PATH", "the actors' keypoints, from pc-people"),
        PC_FRAMES("frames", &ask.frames, "these frames; the calibration is of the first"),
        PC_NUMBER("fps", &ask.rate, 0, 2000, "frames a second; 0 is the take's, or 25"),
        PC_FLAG("only-turns", &ask.only_turns, "hold the cameras' places; they need no poses then"),
        PC_FLAG("rough", &ask.is_rough, "give no warnings, as a pass with keypoints will follow"),
        PC_TEXT("paths", &ask.paths, "FILE",
                "find nothing: write these paths as they start from the calibration"),
        PC_OUTPUT(&ask.output, "the paths"),
        PC_END,
    };
    struct pc_command command = {.name = "pc-paths",
                                 .summary = "find the pose of each camera in each frame",
                                 .options = options};
    struct pc_error err = {0};
    if (!pc_parse_options(argc, argv, &command, &err))
        return pc_report(command.name, &err);
    if (ask.paths && pc_span_is_open(ask.frames))
        pc_fail_usage(&err, "--paths wants --frames A-B");
    if (ask.only_turns && ask.keypoints)
        pc_fail_usage(&err,
                      "--keypoints needs the cameras' poses, and cannot go with --only-turns");

    struct pc_cameras cameras = {0};
    struct pc_warnings warnings = {0};
    if (!pc_failed(&err) &&
        pc_read_take_calibration(ask.take, ask.cameras, ask.only, &cameras, &err)) {
        ask.rate = ask.rate == 0 && ask.take ? (float)pc_take_rate(ask.take, &cameras) : ask.rate;
        ask.rate = ask.rate == 0 ? PC_USUAL_RATE : ask.rate;
    }
    struct pc_writer *out = pc_writer_open_text(ask.output, &err);
    if (out) {
        pc_write_paths_header(out);
        if (ask.paths)
            rewrite(&ask, &cameras, out, &err);
        else
            follow(&ask, &cameras, out, ask.is_rough ? NULL : &warnings, &err);
    }
    pc_writer_finish(out, &err);
    pc_warnings_report(&warnings, command.name, &err);
    pc_cameras_free(&cameras);
    return pc_report(command.name, &err);
}
