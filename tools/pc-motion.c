/* pc-motion: steady tracked poses, plant their feet, and write them as tables and BVH. */
#include "base/options.h"
#include "io/skeleton/bvh.h"
#include "io/skeleton/pose_stream.h"
#include "io/skeleton/skeleton_file.h"
#include "io/take/playback.h"
#include "methods/motion/absences.h"
#include "methods/motion/motion.h"
#include "tracking/schedule.h"

static const float DEFAULT_SMOOTHING = 0.1F;
static const float UNITS_PER_METRE[] = {1, 100, 1000};

struct outputs {
    const struct pc_skeleton *body;
    struct pc_writer *poses, *joints;
    struct pc_bvh *bvh;
    struct pc_absence_summary *absences;
};

static bool write_ready(struct pc_motion_filter *motion, bool ended, const struct outputs *out,
                        struct pc_error *err)
{
    for (const struct pc_pose_frame *at;
         !pc_failed(err) && (at = pc_motion_filter_take(motion, ended));) {
        if (out->poses)
            pc_write_pose(out->poses, out->body, at->frame, at->bones, at->confidences, err);
        if (out->joints)
            pc_write_positions(out->joints, out->body, at->frame, at->bones, at->confidences, err);
        if (out->bvh)
            pc_bvh_add(out->bvh, at->bones);
        pc_note_absences(out->absences, out->body, at);
    }
    return !pc_failed(err);
}

static void warn_of_absences(const struct outputs *out, const char *path)
{
    struct pc_warnings warnings = {0};
    pc_report_absences(out->absences, out->body, &warnings);
    for (int i = 0; i < warnings.count; i++)
        pc_warn("pc-motion", path, warnings.lines[i]);
    pc_warnings_free(&warnings);
}

/* Poses of some of the frames, whose joints of confidence 1 are to stay where they were tracked. */
struct held {
    struct pc_pose_stream *stream;
    struct pc_pose_frame next;
    bool has_ended;
};

static void hold_joints(struct held *held, struct pc_motion_filter *motion, int frame,
                        int joint_count, struct pc_error *err)
{
    while (held->stream && !held->has_ended && held->next.frame < frame)
        held->has_ended = !pc_read_pose(held->stream, &held->next, err);
    bool is_held =
        held->stream && !pc_failed(err) && held->next.frame == frame && held->next.confidences;
    for (int j = 0; is_held && j < joint_count; j++)
        if (held->next.confidences[j] == 1)
            pc_motion_filter_hold(motion, j);
}

int main(int argc, char **argv)
{
    struct pc_motion_params params = {.smoothing = DEFAULT_SMOOTHING, .plants_feet = true};
    const char *body_path = NULL, *input = "-", *held_path = NULL;
    struct pc_playback playback = {0};
    const char *output = NULL, *joints = NULL, *bvh = NULL;
    struct pc_span frames = PC_ALL_FRAMES;
    int method = PC_METHOD_DEFAULT, unit = 0;
    const struct pc_option options[] = {
        PC_REQUIRED("body", &body_path, "FILE", "the body that was tracked"),
        PC_INPUT(&input, "its poses"),
        PC_FRAMES("frames", &frames, "only these frames"),
        PC_PLAYBACK_OPTIONS(&playback),
        PC_METHOD(&method),
        PC_NUMBER("steadying", &params.smoothing, 0, 1, "seconds to look each way; 0 for none"),
        PC_FLAG("plant-feet", &params.plants_feet, "keep planted feet from skating"),
        PC_TEXT("hold", &held_path, "PATH",
                "corrected poses, from pc-repose: their named joints stay put"),
        PC_OUTPUT(&output, "finished poses; standard output if nothing else is asked for"),
        PC_TEXT("joints", &joints, "FILE", "write the joints' places here"),
        PC_TEXT("bvh", &bvh, "FILE", "write the motion here as BVH"),
        PC_CHOICE("unit", &unit, "m|cm|mm", "of lengths in the BVH"),
        PC_END,
    };
    struct pc_command command = {.name = "pc-motion",
                                 .summary =
                                     "steady tracked poses, plant their feet, and export them",
                                 .options = options};
    struct pc_error err = {0};
    if (!pc_parse_options(argc, argv, &command, &err))
        return pc_report(command.name, &err);
    if (method == PC_METHOD_PAPER) {
        params.smoothing = 0;
        params.plants_feet = false;
        pc_parse_options(argc, argv, &command, &err);
    }

    struct pc_skeleton body = {0};
    struct pc_pose_stream *in = NULL;
    if (pc_resolve_playback(&playback, &err) && pc_read_skeleton(body_path, &body, &err))
        in = pc_pose_stream_open(input, &body, frames, &err);
    struct held held = {.next.frame = -1};
    if (in && held_path)
        held.stream = pc_pose_stream_open(held_path, &body, PC_ALL_FRAMES, &err);
    params.up = playback.up;
    params.frame_rate = playback.rate;
    struct outputs out = {&body, .absences = PC_NEW(struct pc_absence_summary, body.joint_count)};
    if (output || (!joints && !bvh))
        out.poses = pc_schedule_pose_writer(&PC_DEFAULT_SCHEDULE, output ? output : "-", &err);
    if (joints && (out.joints = pc_writer_open_text(joints, &err)))
        pc_write_positions_header(out.joints);
    struct pc_bvh_params bvh_params = {params.up, UNITS_PER_METRE[unit], params.frame_rate};
    if (bvh && !pc_failed(&err))
        out.bvh = pc_bvh_open(bvh, &body, bvh_params, &err);

    struct pc_motion_filter *motion = pc_failed(&err) ? NULL : pc_motion_filter_new(&body, params);
    struct pc_pose_frame pose = {0};
    while (write_ready(motion, false, &out, &err) && pc_read_pose(in, &pose, &err))
        if (pc_motion_filter_add(motion, &pose, &err))
            hold_joints(&held, motion, pose.frame, body.joint_count, &err);
        else
            pc_fail_at(&err, "%s: frame %d", pc_pose_stream_name(in), pose.frame);
    if (write_ready(motion, true, &out, &err) && joints)
        warn_of_absences(&out, joints);

    pc_bvh_finish(out.bvh, &err);
    pc_writer_finish(out.joints, &err);
    pc_writer_finish(out.poses, &err);
    pc_pose_stream_close(in);
    pc_pose_stream_close(held.stream);
    pc_pose_frame_free(&pose);
    pc_pose_frame_free(&held.next);
    pc_motion_filter_free(motion);
    free(out.absences);
    pc_skeleton_free(&body);
    return pc_report(command.name, &err);
}
