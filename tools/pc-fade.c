/* pc-fade: pass from one track of some frames to another, without a jump. */
#include "io/mesh/mesh_stream.h"
#include "io/mesh/ply.h"
#include "io/skeleton/pose_stream.h"
#include "io/skeleton/skeleton_file.h"
#include "math/smoothstep.h"
#include "tracking/schedule.h"

struct fade {
    const char *input, *onto, *output;
    struct pc_span frames, over;
    bool backwards;
};

/* Of the second track. It is 0 in the frame before the fade, and 1 in the frame after. */
static float share_at(const struct fade *fade, int frame)
{
    float share =
        pc_smoothstep((float)fade->over.first - 1, (float)fade->over.last + 1, (float)frame);
    return fade->backwards ? 1 - share : share;
}

static void fade_meshes(const struct fade *fade, struct pc_error *err)
{
    struct pc_mesh mesh = {0}, other = {0};
    struct pc_mesh_stream *in = pc_mesh_stream_open(fade->input, fade->frames, err);
    struct pc_mesh_stream *onto =
        fade->onto ? pc_mesh_stream_open(fade->onto, fade->over, err) : NULL;
    struct pc_writer *out = pc_writer_open(fade->output, err);
    while (pc_read_mesh(in, &mesh, err)) {
        if (pc_span_holds(fade->over, mesh.frame) &&
            pc_read_mesh_at(onto, mesh.frame, &other, err)) {
            if (!pc_mesh_same_topology(&mesh, &other))
                pc_fail(err, "%s: frame %d has other triangles than in %s",
                        pc_mesh_stream_name(onto), mesh.frame, pc_mesh_stream_name(in));
            else
                pc_mesh_lerp(&mesh, &other, share_at(fade, mesh.frame));
        }
        pc_write_mesh(out, &mesh, err);
    }
    pc_writer_finish(out, err);
    pc_mesh_stream_close(in);
    pc_mesh_stream_close(onto);
    pc_mesh_free(&mesh);
    pc_mesh_free(&other);
}

static void fade_poses(const struct fade *fade, const struct pc_skeleton *body,
                       struct pc_error *err)
{
    struct pc_pose_frame pose = {0}, other = {0};
    struct pc_pose_stream *in = pc_pose_stream_open(fade->input, body, fade->frames, err);
    struct pc_pose_stream *onto =
        fade->onto ? pc_pose_stream_open(fade->onto, body, fade->over, err) : NULL;
    struct pc_writer *out = pc_schedule_pose_writer(&PC_DEFAULT_SCHEDULE, fade->output, err);
    while (pc_read_pose(in, &pose, err)) {
        if (pc_span_holds(fade->over, pose.frame) && pc_read_pose_at(onto, pose.frame, &other, err))
            pc_pose_frame_mix(&pose, &other, body, share_at(fade, pose.frame));
        if (!pc_failed(err))
            pc_write_pose(out, body, pose.frame, pose.bones, pose.confidences, err);
    }
    pc_writer_finish(out, err);
    pc_pose_stream_close(in);
    pc_pose_stream_close(onto);
    pc_pose_frame_free(&pose);
    pc_pose_frame_free(&other);
}

int main(int argc, char **argv)
{
    struct fade fade = {.input = "-", .output = "-", .frames = PC_ALL_FRAMES, .over = PC_NO_FRAMES};
    const char *body_path = NULL;
    const struct pc_option options[] = {
        PC_INPUT(&fade.input, "meshes, or with --body, poses"),
        PC_FRAMES("frames", &fade.frames, "only these frames"),
        PC_TEXT("onto", &fade.onto, "PATH", "another track of the same"),
        PC_FRAMES("over", &fade.over, "the frames in which the input gives way to it"),
        PC_FLAG("backwards", &fade.backwards, "it gives way towards the first of them"),
        PC_TEXT("body", &body_path, "FILE", "the body that the poses are of"),
        PC_OUTPUT(&fade.output, "the input, faded"),
        PC_END,
    };
    struct pc_command command = {.name = "pc-fade",
                                 .summary = "pass from one track to another without a jump",
                                 .options = options};
    struct pc_error err = {0};
    if (!pc_parse_options(argc, argv, &command, &err))
        return pc_report(command.name, &err);

    struct pc_skeleton body = {0};
    if (fade.onto ? pc_span_is_open(fade.over) || fade.over.first > fade.over.last
                  : fade.over.first <= fade.over.last)
        pc_fail_usage(&err, "--onto and --over A-B go together");
    else if (!body_path)
        fade_meshes(&fade, &err);
    else if (pc_read_skeleton(body_path, &body, &err))
        fade_poses(&fade, &body, &err);
    pc_skeleton_free(&body);
    return pc_report(command.name, &err);
}
