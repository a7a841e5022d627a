/* pc-joints: triangulate the first frame's joints from clicks or a detector's files. */
#include "base/memory.h"
#include "base/options.h"
#include "io/camera/calibration.h"
#include "io/camera/paths_file.h"
#include "io/file/folder.h"
#include "io/skeleton/joints_file.h"
#include "io/take/body_parts.h"
#include "io/take/keypoint_folder.h"
#include "io/take/take.h"
#include "methods/people/first_joints.h"

enum { MOST_ACTORS = 64 };

struct request {
    const char *take, *cameras, *paths, *only, *input, *output;
    struct pc_span frames;
    int actor_count;
};

/* A table that names a skeleton.txt's own joints gives those. All else gives the human's. */
static bool choose_actors(const struct request *ask, const struct pc_cameras *cameras,
                          struct pc_warnings *warnings, struct pc_warnings *file_warnings,
                          struct pc_clicks *clicks, struct pc_error *err)
{
    int frame = ask->frames.first;
    struct pc_skeleton skeleton = {0};
    struct pc_keypoint_names *names = pc_keypoint_names_new();
    struct pc_first_frame first = {cameras, names, PC_NEW(struct pc_keypoints, cameras->count),
                                   NULL};
    struct pc_keypoint_folder *folder = pc_keypoint_folder_open(
        ask->input, ask->take, cameras, names, (struct pc_span){frame, frame}, file_warnings, err);
    if (folder && names->landmark_count > PC_HUMAN_LANDMARKS && ask->take &&
        pc_take_holds(ask->take, "skeleton.txt") &&
        pc_read_take_skeleton(ask->take, &skeleton, err))
        first.skeleton = &skeleton;
    if (folder && pc_check_first_keypoints(folder, err) &&
        pc_read_keypoint_folder(folder, frame, first.views, err) &&
        !pc_choose_actors(&first, ask->actor_count, warnings, clicks, err))
        pc_fail_at(err, "%s: frame %d", ask->input, frame);
    pc_keypoint_folder_close(folder);
    pc_skeleton_free(&skeleton);
    for (int c = 0; c < cameras->count; c++)
        free(first.views[c].items);
    PC_FREE(first.views, names);
    return !pc_failed(err);
}

/* Without --frames, cameras that move go to the frame that the clicks say they are of. */
static bool read_clicks(const struct request *ask, struct pc_cameras *cameras,
                        struct pc_clicks *clicks, struct pc_error *err)
{
    struct pc_cameras whole = {0};
    bool is_frame_given = ask->frames.first > 0 || !pc_span_is_open(ask->frames);
    if (pc_read_take_calibration(ask->take, ask->cameras, NULL, &whole, err) &&
        pc_read_clicks(ask->input, &whole, cameras, clicks, err) && clicks->has_frame) {
        if (is_frame_given)
            pc_check_clicks_frame(clicks, ask->input, ask->frames.first, err);
        pc_cameras_move(cameras, clicks->frame);
    }
    pc_cameras_free(&whole);
    return !pc_failed(err);
}

static bool find_clicks(const struct request *ask, struct pc_cameras *cameras,
                        struct pc_warnings *warnings, struct pc_warnings *file_warnings,
                        struct pc_clicks *clicks, struct pc_error *err)
{
    if (pc_is_folder(ask->input))
        return choose_actors(ask, cameras, warnings, file_warnings, clicks, err);
    if (pc_ends_with(ask->input, ".json"))
        return pc_fail_usage(err, "%s: give the folder that has every camera's files", ask->input);
    return read_clicks(ask, cameras, clicks, err);
}

int main(int argc, char **argv)
{
    struct request ask = {.input = "-", .output = "-", .frames = PC_ALL_FRAMES};
    const struct pc_option options[] = {
        PC_TEXT("take", &ask.take, "FOLDER", "the take, for its cameras, clock and skeleton"),
        PC_TEXT("cameras", &ask.cameras, "FILE", "a calibration, in place of the take's"),
        PC_PATHS_OPTION(&ask.paths),
        PC_ONLY(&ask.only),
        PC_INPUT(&ask.input, "a file of clicks, or a folder of a detector's files"),
        PC_FRAMES("frames", &ask.frames, "the joints are those of the first of these"),
        PC_INT("actors", &ask.actor_count, 0, MOST_ACTORS,
               "how many of the detector's people to keep; 0 keeps the prominent ones"),
        PC_OUTPUT(&ask.output, "the joints, as in joints.txt"),
        PC_END,
    };
    struct pc_command command = {.name = "pc-joints",
                                 .summary = "triangulate joints from clicks or a detector's files",
                                 .options = options};
    struct pc_error err = {0};
    if (!pc_parse_options(argc, argv, &command, &err))
        return pc_report(command.name, &err);

    struct pc_cameras cameras = {0};
    struct pc_clicks clicks = {0};
    struct pc_landmarks joints = {0};
    const char *name = strcmp(ask.input, "-") == 0 ? "standard input" : ask.input;
    struct pc_warnings warnings = {0}, file_warnings = {0}; /* the latter name their files */
    if (!ask.take && !ask.cameras) {
        pc_fail_usage(&err, "wants --take or --cameras");
    } else if (pc_read_take_calibration(ask.take, ask.cameras, ask.only, &cameras, &err) &&
               pc_read_paths(ask.take, ask.paths, ask.frames, &cameras, &err) &&
               find_clicks(&ask, &cameras, &warnings, &file_warnings, &clicks, &err)) {
        if (pc_triangulate_clicks(&cameras, &clicks, &warnings, &joints, &err))
            pc_write_joints(ask.output, &joints, &err);
        else
            pc_fail_at(&err, "%s", name);
    }
    pc_warnings_report(&file_warnings, command.name, &err);
    for (int i = 0; i < warnings.count; i++) /* even on failure, which they may explain */
        pc_warn(command.name, name, warnings.lines[i]);
    pc_warnings_free(&warnings);
    PC_FREE(clicks.items, joints.items);
    pc_cameras_free(&cameras);
    return pc_report(command.name, &err);
}
