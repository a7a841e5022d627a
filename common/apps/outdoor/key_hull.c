#include "apps/outdoor/key_hull.h"

#include "io/image/image_stream.h"
#include "io/skeleton/pose_stream.h"
#include "methods/shape/key_poses.h"
#include "methods/shape/rest_hull.h"

bool pc_hull_of_key_frames(const struct pc_skeleton *body, const struct pc_cameras *cameras,
                           const char *poses, const char *masks, int origin, struct pc_mesh *hull,
                           struct pc_error *err)
{
    struct pc_posed_masks frames[PC_MOST_KEY_POSES + 1] = {0};
    struct pc_pose_stream *pose_in = pc_pose_stream_open(poses, body, PC_ALL_FRAMES, err);
    struct pc_image_stream *mask_in =
        pc_image_stream_open(masks, PC_AS_SOFT_MASKS, PC_ALL_FRAMES, err);
    int count = 0, start = -1;
    for (; !pc_failed(err) && pc_read_pose(pose_in, &frames[count].pose, err); count++) {
        struct pc_posed_masks *frame = &frames[count];
        pc_cameras_at(cameras, frame->pose.frame, &frame->cameras);
        pc_cameras_use(&frame->cameras, frame->pose.frame);
        start = frame->pose.frame == origin ? count : start;
        if (count == PC_MOST_KEY_POSES)
            pc_fail(err, "%s: it has over %d frames; pc-keyframes chooses a few", poses, count);
        else
            pc_read_views_at(mask_in, cameras, frame->pose.frame, &frame->masks, err);
    }
    if (start < 0)
        pc_fail(err, "%s: it lacks frame %d, which the body starts in", poses, origin);
    if (!pc_failed(err))
        pc_carve_rest_hull(body, frames, count, start, hull);
    for (int k = 0; k < PC_COUNT(frames); k++) {
        pc_pose_frame_free(&frames[k].pose);
        pc_cameras_free(&frames[k].cameras);
        pc_image_set_free(&frames[k].masks);
    }
    pc_image_stream_close(mask_in);
    pc_pose_stream_close(pose_in);
    return !pc_failed(err);
}
