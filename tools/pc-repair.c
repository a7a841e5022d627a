/* pc-repair: bring the frames before and after a corrected pose to agree with it. */
#include "apps/repair/repairs.h"
#include "io/mesh/mesh_stream.h"
#include "io/mesh/ply.h"
#include "io/skeleton/pose_stream.h"
#include "io/skeleton/skeleton_file.h"
#include "io/skeleton/skin_file.h"
#include "io/take/clock.h"
#include "tracking/schedule.h"

enum { FILES_OF_A_REPAIR = 3, MOST_REPAIRS = 64 };

struct paths {
    const char *meshes, *meshes_out, *output;
};

static void repair_track(const struct pc_repaired_track *track, struct pc_repair_set *repairs,
                         const struct paths *paths, struct pc_error *err)
{
    const struct pc_skeleton *body = &track->skin->body;
    struct pc_pose_stream *poses = pc_pose_stream_open(track->poses, body, track->frames, err);
    struct pc_mesh_stream *meshes =
        paths->meshes ? pc_mesh_stream_open(paths->meshes, track->frames, err) : NULL;
    struct pc_writer *poses_out = pc_schedule_pose_writer(&PC_DEFAULT_SCHEDULE, paths->output, err);
    struct pc_writer *meshes_out = meshes ? pc_writer_open(paths->meshes_out, err) : NULL;
    struct pc_pose_frame pose = {0};
    struct pc_mesh mesh = {0};
    while (pc_read_pose(poses, &pose, err) &&
           (!meshes || pc_read_mesh_at(meshes, pose.frame, &mesh, err)) &&
           pc_apply_repairs(repairs, &pose, meshes ? &mesh : NULL, err) &&
           pc_write_pose(poses_out, body, pose.frame, pose.bones, pose.confidences, err))
        if (meshes)
            pc_write_mesh(meshes_out, &mesh, err);
    pc_writer_finish(meshes_out, err);
    pc_writer_finish(poses_out, err);
    pc_mesh_stream_close(meshes);
    pc_pose_stream_close(poses);
    pc_pose_frame_free(&pose);
    pc_mesh_free(&mesh);
}

int main(int argc, char **argv)
{
    struct pc_skin skin = {0};
    struct pc_skin_paths skin_paths = {0};
    struct pc_repaired_track track = {&skin, .frames = PC_ALL_FRAMES, .whole = PC_ALL_FRAMES,
                                      .frame_rate = PC_USUAL_RATE};
    struct paths paths = {.output = "-"};
    const struct pc_option options[] = {
        PC_REQUIRED("body", &skin_paths.body, "FILE", "the body that was tracked"),
        PC_REQUIRED("poses", &track.poses, "PATH",
                    "its track, which starts anew at each repair; no pipe"),
        PC_FLAG("backwards", &track.backwards, "it was tracked from the last frame to the first"),
        PC_FRAMES("frames", &track.frames, "write only these frames"),
        PC_FRAMES("whole", &track.whole,
                  "the run's frames, by whose ends a correction need not fade"),
        PC_NUMBER("fps", &track.frame_rate, 0.1, 2000, "frames a second"),
        PC_TEXT("meshes", &paths.meshes, "PATH", "the surface that was tracked with it"),
        PC_TEXT("template", &skin_paths.template, "FILE",
                "for --meshes: the template, from pc-rig"),
        PC_TEXT("bindings", &skin_paths.bindings, "FILE", "for --meshes: its weights"),
        PC_TEXT("meshes-out", &paths.meshes_out, "FILE",
                "for --meshes: write the repaired ones here"),
        PC_OUTPUT(&paths.output, "the repaired poses"),
        PC_END,
    };
    struct pc_command command = {.name = "pc-repair",
                                 .summary =
                                     "bring the frames round a corrected pose to agree with it",
                                 .options = options,
                                 .operand_usage = "CORRECTED LEAD BEYOND...",
                                 .least_operands = FILES_OF_A_REPAIR,
                                 .most_operands = FILES_OF_A_REPAIR * MOST_REPAIRS};
    struct pc_error err = {0};
    if (!pc_parse_options(argc, argv, &command, &err))
        return pc_report(command.name, &err);
    if (command.operand_count % FILES_OF_A_REPAIR)
        pc_fail_usage(&err, "each repair has three files: %s", command.operand_usage);
    else if (paths.meshes ? !skin_paths.template || !skin_paths.bindings || !paths.meshes_out
                          : paths.meshes_out != NULL)
        pc_fail_usage(&err, "--meshes, --template, --bindings and --meshes-out go together");
    else if (!strcmp(track.poses, "-"))
        pc_fail_usage(&err, "--poses is read more than once, so it cannot be a pipe");
    if (pc_failed(&err))
        return pc_report(command.name, &err);

    struct pc_repair_paths files[MOST_REPAIRS];
    int count = 0;
    for (int i = 0; i < command.operand_count; i += FILES_OF_A_REPAIR)
        files[count++] = (struct pc_repair_paths){command.operands[i], command.operands[i + 1],
                                                  command.operands[i + 2]};
    track.has_meshes = paths.meshes != NULL;
    if (paths.meshes ? pc_read_skin(&skin_paths, &skin, &err)
                     : pc_read_skeleton(skin_paths.body, &skin.body, &err)) {
        struct pc_repair_set *repairs = pc_repair_set_load(&track, files, count, &err);
        if (!pc_failed(&err))
            repair_track(&track, repairs, &paths, &err);
        pc_repair_set_free(repairs);
    }
    pc_skin_free(&skin);
    return pc_report(command.name, &err);
}
