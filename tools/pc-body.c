/* pc-body: size a skeleton to the joints of the first frame. */
#include "base/memory.h"
#include "base/options.h"
#include "io/camera/calibration.h"
#include "io/camera/paths_file.h"
#include "io/mesh/mesh_stream.h"
#include "io/skeleton/joints_file.h"
#include "io/skeleton/skeleton_file.h"
#include "methods/body/fit_spheres.h"
#include "methods/body/from_tracks.h"

static void warn(const void *path, const char *message)
{
    pc_warn("pc-body", path, message);
}

static bool print_human(const char *path, struct pc_error *err)
{
    struct pc_writer *out = pc_writer_open_text(path, err);
    if (out)
        pc_print(out, "%s", pc_human_text);
    return pc_writer_finish(out, err);
}

static void size_from_tracks(const char *tracks, const char *skeleton, int frame,
                             const char *output, struct pc_error *err)
{
    struct pc_skeleton model = {0}, body = {0};
    if (pc_read_skeleton(skeleton, &model, err) &&
        pc_body_from_tracks(tracks, &model, frame, &body, err))
        pc_write_skeleton(output, &body, err);
    pc_skeleton_free(&model);
    pc_skeleton_free(&body);
}

int main(int argc, char **argv)
{
    const char *joints = NULL, *skeleton_path = NULL, *template_path = NULL;
    const char *cameras_path = NULL, *only = NULL, *output = "-";
    const char *tracks = NULL, *paths = NULL;
    int frame = 0;
    bool prints_human = false;
    struct pc_actors actors = {.warn = warn};
    const struct pc_option options[] = {
        PC_TEXT("joints", &joints, "FILE", "the joints of the first frame"),
        PC_TEXT("tracks", &tracks, "FILE", "or else landmarks in all frames, from pc-people"),
        PC_INT("frame", &frame, 0, PC_MAX_FRAME, "the frame that the body starts in"),
        PC_TEXT("skeleton", &skeleton_path, "FILE", "a skeleton other than the human one"),
        PC_TEXT("template", &template_path, "FILE", "a mesh of the first frame, to fit spheres to"),
        PC_TEXT("cameras", &cameras_path, "FILE",
                "a calibration, to check that the joints are in view"),
        PC_PATHS_OPTION(&paths),
        PC_ONLY(&only),
        PC_FLAG("trust-sides", &actors.trusts_sides, "do not check for swapped left and right"),
        PC_FLAG("print-human", &prints_human, "write the human skeleton, to read or edit"),
        PC_OUTPUT(&output, "the body"),
        PC_END,
    };
    struct pc_command command = {.name = "pc-body",
                                 .summary = "size a skeleton to the joints of the first frame",
                                 .options = options};
    struct pc_error err = {0};
    if (!pc_parse_options(argc, argv, &command, &err))
        return pc_report(command.name, &err);
    if (prints_human + (joints != NULL) + (tracks != NULL) != 1)
        pc_fail_usage(&err, "give one of --joints, --tracks and --print-human");
    else if (prints_human)
        print_human(output, &err);
    else if (tracks)
        size_from_tracks(tracks, skeleton_path, frame, output, &err);
    if (pc_failed(&err) || !joints)
        return pc_report(command.name, &err);

    struct pc_skeleton model = {0};
    struct pc_landmarks landmarks = {0};
    struct pc_cameras cameras = {0};
    struct pc_mesh template = {0};
    const char *name = strcmp(joints, "-") == 0 ? "standard input" : joints;
    actors.context = name;
    if (pc_read_skeleton(skeleton_path, &model, &err) && pc_read_joints(joints, &landmarks, &err) &&
        (!cameras_path || pc_read_calibration(cameras_path, only, &cameras, &err)) &&
        pc_read_paths(NULL, paths, (struct pc_span){frame, frame}, &cameras, &err) &&
        (!template_path || pc_load_mesh(template_path, &template, &err))) {
        if (pc_actors_build(&actors, &model, &landmarks, &err) &&
            (!cameras_path || pc_actors_check_views(&actors, &cameras, &err)) &&
            (!template_path || pc_fit_spheres(&actors, &template, &err)))
            pc_write_skeleton(output, &actors.body, &err);
        else
            pc_fail_at(&err, "%s", name);
    }

    pc_actors_free(&actors);
    pc_skeleton_free(&model);
    pc_cameras_free(&cameras);
    pc_mesh_free(&template);
    free(landmarks.items);
    return pc_report(command.name, &err);
}
