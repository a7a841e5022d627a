/* pc-motion: steady tracked poses, plant their feet, and write them as tables and BVH. */
#include "base/options.h"
#include "io/skeleton/bvh.h"
#include "io/skeleton/pose_stream.h"
#include "io/skeleton/skeleton_file.h"
#include "io/take/playback.h"
#include "methods/motion/motion.h"
#include "tracking/schedule.h"

static const float DEFAULT_SMOOTHING = 0.1F;
static const float UNITS_PER_METRE[] = {1, 100, 1000};

struct outputs {
    const struct pc_skeleton *body;
    struct pc_writer *poses, *joints;
    struct pc_bvh *bvh;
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
    }
    return !pc_failed(err);
}

int main(int argc, char **argv)
{
    struct pc_motion_params params = {.smoothing = DEFAULT_SMOOTHING, .plants_feet = true};
    const char *body_path = NULL, *input = "-";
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
    params.up = playback.up;
    params.frame_rate = playback.rate;
    struct outputs out = {.body = &body};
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
        if (!pc_motion_filter_add(motion, &pose, &err))
            pc_fail_at(&err, "%s: frame %d", pc_pose_stream_name(in), pose.frame);
    write_ready(motion, true, &out, &err);

    pc_bvh_finish(out.bvh, &err);
    pc_writer_finish(out.joints, &err);
    pc_writer_finish(out.poses, &err);
    pc_pose_stream_close(in);
    pc_pose_frame_free(&pose);
    pc_motion_filter_free(motion);
    pc_skeleton_free(&body);
    return pc_report(command.name, &err);
}
