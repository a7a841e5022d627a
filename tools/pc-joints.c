/* pc-joints: triangulate the first frame's joints from clicks or from OpenPose's files. */
#include "base/memory.h"
#include "base/options.h"
#include "io/camera/calibration.h"
#include "io/file/folder.h"
#include "io/skeleton/joints_file.h"
#include "methods/people/association.h"

enum { MOST_ACTORS = 64 };

struct request {
    const char *take, *cameras, *only, *input, *output;
    struct pc_span frames;
    int actor_count;
};

static bool find_clicks(const struct request *ask, const struct pc_cameras *cameras,
                        struct pc_warnings *warnings, struct pc_clicks *clicks,
                        struct pc_error *err)
{
    struct pc_people people = {0};
    struct pc_cameras whole = {0};
    if (pc_is_folder(ask->input)) {
        if (pc_read_openpose(ask->input, cameras, ask->frames.first, &people, err) &&
            !pc_choose_actors(cameras, &people, ask->actor_count, warnings, clicks, err))
            pc_fail_at(err, "%s: frame %d", ask->input, ask->frames.first);
    } else if (pc_ends_with(ask->input, ".json")) {
        pc_fail_usage(err, "%s: give the folder that has every camera's files", ask->input);
    } else if (pc_read_take_calibration(ask->take, ask->cameras, NULL, &whole, err)) {
        pc_read_clicks(ask->input, &whole, cameras, clicks, err);
    }
    free(people.items);
    pc_cameras_free(&whole);
    return !pc_failed(err);
}

int main(int argc, char **argv)
{
    struct request ask = {.input = "-", .output = "-", .frames = PC_ALL_FRAMES};
    const struct pc_option options[] = {
        PC_TEXT("take", &ask.take, "FOLDER", "the take, for its cameras"),
        PC_TEXT("cameras", &ask.cameras, "FILE", "a calibration, in place of the take's"),
        PC_ONLY(&ask.only),
        PC_INPUT(&ask.input, "a file of clicks, or a folder of OpenPose's files"),
        PC_FRAMES("frames", &ask.frames, "use OpenPose's files for the first of these"),
        PC_INT("actors", &ask.actor_count, 0, MOST_ACTORS,
               "how many of OpenPose's people to keep; 0 keeps the prominent ones"),
        PC_OUTPUT(&ask.output, "the joints, as in joints.txt"),
        PC_END,
    };
    struct pc_command command = {.name = "pc-joints",
                                 .summary = "triangulate joints from clicks or OpenPose's files",
                                 .options = options};
    struct pc_error err = {0};
    if (!pc_parse_options(argc, argv, &command, &err))
        return pc_report(command.name, &err);

    struct pc_cameras cameras = {0};
    struct pc_clicks clicks = {0};
    struct pc_landmarks joints = {0};
    const char *name = strcmp(ask.input, "-") == 0 ? "standard input" : ask.input;
    struct pc_warnings warnings = {0};
    if (!ask.take && !ask.cameras) {
        pc_fail_usage(&err, "wants --take or --cameras");
    } else if (pc_read_take_calibration(ask.take, ask.cameras, ask.only, &cameras, &err) &&
               find_clicks(&ask, &cameras, &warnings, &clicks, &err)) {
        if (pc_triangulate_clicks(&cameras, &clicks, &warnings, &joints, &err))
            pc_write_joints(ask.output, &joints, &err);
        else
            pc_fail_at(&err, "%s", name);
    }
    for (int i = 0; i < warnings.count; i++) /* even on failure, which they may explain */
        pc_warn(command.name, name, warnings.lines[i]);
    pc_warnings_free(&warnings);
    PC_FREE(clicks.items, joints.items);
    pc_cameras_free(&cameras);
    return pc_report(command.name, &err);
}
