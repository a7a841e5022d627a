/* pc-skin: move a rigged template through a stream of poses. */
#include "base/progress.h"
#include "io/mesh/ply.h"
#include "io/skeleton/pose_stream.h"
#include "io/skeleton/skin_file.h"
#include "tracking/schedule.h"

int main(int argc, char **argv)
{
    struct pc_skin_paths paths = {0};
    const char *input = "-", *output = "-";
    struct pc_schedule schedule = PC_DEFAULT_SCHEDULE;
    bool stops = false;
    const struct pc_option options[] = {
        PC_SKIN_OPTIONS(&paths),
        PC_INPUT(&input, "the poses"),
        PC_FRAMES("frames", &schedule.frames, "only these frames"),
        PC_FLAG("backwards", &schedule.backwards, "they were tracked from the last to the first"),
        PC_FLAG("stop-when-lost", &stops, "fail once an actor has long had no confidence"),
        PC_OUTPUT(&output, "a mesh for each pose"),
        PC_END,
    };
    struct pc_command command = {.name = "pc-skin",
                                 .summary = "move a rigged template through a stream of poses",
                                 .options = options};
    struct pc_error err = {0};
    if (!pc_parse_options(argc, argv, &command, &err))
        return pc_report(command.name, &err);

    struct pc_skin skin = {0};
    pc_read_skin(&paths, &skin, &err);
    struct pc_pose_stream *in =
        pc_pose_stream_open(input, &skin.body, stops ? PC_ALL_FRAMES : schedule.frames, &err);
    if (in && schedule.backwards)
        pc_pose_stream_reverse(in, &err);
    struct pc_writer *out = pc_schedule_mesh_writer(&schedule, output, &err);
    struct pc_bone_transform *transforms = PC_NEW(struct pc_bone_transform, skin.body.joint_count);
    struct pc_kinematics start = {0};
    struct pc_pose_frame pose = {0};
    struct pc_mesh mesh = {0};
    if (out) {
        pc_forward_kinematics(&start, &skin.body, skin.body.start);
        pc_mesh_copy(&mesh, &skin.template);
        mesh.has_normals = false;
    }
    struct pc_progress progress = pc_progress_start(command.name, schedule.frames);
    for (int unseen = 0;
         pc_read_pose(in, &pose, &err) && !pc_schedule_has_passed(&schedule, pose.frame);) {
        unseen = stops && pc_has_unseen_actor(&skin.body, pose.confidences) ? unseen + 1 : 0;
        if (unseen > PC_MOST_DOUBTFUL_FRAMES) {
            int step = pc_schedule_step(&schedule);
            pc_fail_lost(&err, pose.frame - step * PC_MOST_DOUBTFUL_FRAMES, step,
                         "the cameras do not show an actor");
            break;
        }
        if (!pc_span_holds(schedule.frames, pose.frame))
            continue;
        pc_skinning_transforms(start.bones, pose.bones, skin.body.joint_count, transforms);
        pc_skin_vertices(&skin, transforms, mesh.positions);
        mesh.frame = pose.frame;
        if (pc_write_mesh(out, &mesh, &err))
            pc_progress_step(&progress);
    }

    pc_progress_finish(&progress);
    pc_writer_finish(out, &err);
    pc_pose_stream_close(in);
    pc_mesh_free(&mesh);
    pc_pose_frame_free(&pose);
    pc_kinematics_free(&start);
    pc_skin_free(&skin);
    free(transforms);
    return pc_report(command.name, &err);
}
