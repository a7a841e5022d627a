/* pc-repose: find the pose in which a body meets corrected joints, or a corrected mesh. */
#include "io/skeleton/joints_file.h"
#include "io/skeleton/pose_stream.h"
#include "io/skeleton/skeleton_file.h"
#include "io/skeleton/skin_file.h"
#include "methods/body/repose.h"
#include "tracking/schedule.h"
#include "tracking/start.h"

static void warn(const void *path, const char *message)
{
    pc_warn("pc-repose", path, message);
}

struct request {
    const char *joints, *mesh, *track, *output;
    int frame;
    bool only_if_partial;
};

static bool fit_to_joints(const struct pc_skeleton *body, const struct request *ask, float *pose,
                          float *confidences, struct pc_error *err)
{
    const struct pc_actors actors = {warn, ask->joints, .body = *body};
    struct pc_landmarks joints = {0};
    struct pc_pose_frame tracked = {0};
    struct pc_pose_stream *track = NULL;
    if (pc_read_joints(ask->joints, &joints, err) && ask->track &&
        !(ask->only_if_partial && pc_joints_are_complete(body, &joints)))
        track =
            pc_pose_stream_open(ask->track, body, (struct pc_span){ask->frame, ask->frame}, err);
    if (track)
        pc_read_pose_at(track, ask->frame, &tracked, err);
    if (!pc_failed(err) &&
        !(track ? pc_correct_pose(&actors, &joints, &tracked, pose, confidences, err)
                : pc_pose_for_joints(&actors, &joints, pose, err)))
        pc_fail_at(err, "%s", ask->joints);
    pc_pose_stream_close(track);
    pc_pose_frame_free(&tracked);
    free(joints.items);
    return !pc_failed(err);
}

static bool fit_to_mesh(const struct pc_skin *skin, const char *path, int frame, float *pose,
                        struct pc_error *err)
{
    struct pc_mesh mesh = {0};
    if (pc_load_moved_template(path, frame, &skin->template, &mesh, err))
        pc_pose_for_surface(skin, mesh.positions, pose);
    pc_mesh_free(&mesh);
    return !pc_failed(err);
}

static void write_pose(const char *path, const struct pc_skeleton *body, int frame,
                       const float *pose, const float *confidences, struct pc_error *err)
{
    struct pc_kinematics kinematics = {0};
    pc_forward_kinematics(&kinematics, body, pose);
    struct pc_writer *out = pc_schedule_pose_writer(&PC_DEFAULT_SCHEDULE, path, err);
    if (out)
        pc_write_pose(out, body, frame, kinematics.bones, confidences, err);
    pc_writer_finish(out, err);
    pc_kinematics_free(&kinematics);
}

int main(int argc, char **argv)
{
    struct pc_skin_paths paths = {0};
    struct request ask = {.output = "-"};
    const struct pc_option options[] = {
        PC_REQUIRED("body", &paths.body, "FILE", "the actors, from pc-body or pc-girth"),
        PC_TEXT("joints", &ask.joints, "FILE", "where their joints are, as in joints.txt"),
        PC_TEXT("track", &ask.track, "PATH",
                "for --joints: poses, of which that frame's is corrected"),
        PC_FLAG("only-if-partial", &ask.only_if_partial,
                "do without --track if no joint is missing"),
        PC_TEXT("mesh", &ask.mesh, "PATH", "or else where the template's vertices are"),
        PC_TEXT("template", &paths.template, "FILE", "for --mesh: the template, from pc-rig"),
        PC_TEXT("bindings", &paths.bindings, "FILE", "for --mesh: its weights"),
        PC_INT("frame", &ask.frame, 0, PC_MAX_FRAME, "the frame that they are of"),
        PC_OUTPUT(&ask.output, "the pose"),
        PC_END,
    };
    struct pc_command command = {.name = "pc-repose",
                                 .summary = "pose a body to meet corrected joints or a mesh",
                                 .options = options};
    struct pc_error err = {0};
    if (!pc_parse_options(argc, argv, &command, &err))
        return pc_report(command.name, &err);
    if (ask.mesh ? ask.joints || ask.track || !paths.template || !paths.bindings : !ask.joints) {
        pc_fail_usage(&err, "give either --joints, or --mesh with --template and --bindings");
        return pc_report(command.name, &err);
    }

    struct pc_skin skin = {0};
    if (ask.mesh ? pc_read_skin(&paths, &skin, &err)
                 : pc_read_skeleton(paths.body, &skin.body, &err)) {
        float *pose = PC_NEW(float, skin.body.dof_count);
        float *confidences = PC_NEW(float, skin.body.joint_count);
        for (int j = 0; j < skin.body.joint_count; j++)
            confidences[j] = 1;
        if (ask.mesh ? fit_to_mesh(&skin, ask.mesh, ask.frame, pose, &err)
                     : fit_to_joints(&skin.body, &ask, pose, confidences, &err))
            write_pose(ask.output, &skin.body, ask.frame, pose, confidences, &err);
        PC_FREE(pose, confidences);
    }
    pc_skin_free(&skin);
    return pc_report(command.name, &err);
}
