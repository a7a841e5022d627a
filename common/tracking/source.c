#include "tracking/source.h"

#include "base/memory.h"

bool pc_source_add_scans(struct pc_source *source, const char *path, struct pc_error *err)
{
    bool may_lack = source->read_views != NULL;
    source->scans = pc_mesh_stream_open(path, source->frames, err);
    return source->scans &&
           (!source->backwards || pc_mesh_stream_reverse(source->scans, may_lack, err));
}

bool pc_source_open_scans(struct pc_source *source, const char *path, struct pc_span frames,
                          struct pc_error *err)
{
    source->frames = frames;
    return pc_source_add_scans(source, path, err);
}

bool pc_source_add_poses(struct pc_source *source, const char *path, const struct pc_skeleton *body,
                         struct pc_error *err)
{
    source->poses = pc_pose_stream_open(path, body, source->frames, err);
    return source->poses && (!source->backwards || pc_pose_stream_reverse(source->poses, err));
}

void pc_source_close(struct pc_source *source)
{
    if (source->close_views)
        source->close_views(source);
    pc_mesh_stream_close(source->scans);
    pc_pose_stream_close(source->poses);
    pc_mesh_free(&source->scan);
    pc_pose_frame_free(&source->pose);
    pc_joint_window_free(&source->joint_window);
    PC_FREE(source->joints.rows, source->joints_before.rows);
}

void pc_source_set_time(struct pc_source *source, int number)
{
    struct pc_frame *frame = &source->frame;
    if (source->rate == 0)
        source->rate = PC_USUAL_RATE;
    int frames_apart = frame->interval > 0 ? pc_max(abs(number - frame->number), 1) : 1;
    frame->interval = (float)frames_apart / source->rate;
    frame->backwards = source->backwards;
    frame->number = number;
    frame->time = number / (double)source->rate;
}

static void read_joints(struct pc_source *source, struct pc_error *err)
{
    struct pc_frame *frame = &source->frame;
    int step = (int)lroundf(frame->interval * source->rate);
    if (pc_joint_window_at(&source->joint_window, frame->number + (frame->backwards ? step : -step),
                           source->rate, &source->joints_before, err))
        pc_joint_window_at(&source->joint_window, frame->number, source->rate, &source->joints,
                           err);
    frame->joints = &source->joints;
    frame->joints_before = &source->joints_before;
}

bool pc_source_read(struct pc_source *source, struct pc_error *err)
{
    struct pc_frame *frame = &source->frame;
    if (source->read_views) {
        if (!source->read_views(source, err))
            return false;
        frame->scan = source->scans ? pc_find_mesh_at(source->scans, frame->number, err) : NULL;
    } else {
        if (!pc_read_mesh(source->scans, &source->scan, err))
            return false;
        frame->scan = &source->scan;
        pc_source_set_time(source, source->scan.frame);
    }
    frame->scan_name = source->scans ? pc_mesh_stream_name(source->scans) : NULL;
    if (source->poses && pc_read_pose_at(source->poses, frame->number, &source->pose, err))
        frame->given_pose = &source->pose;
    if (source->joint_window.path && !pc_failed(err))
        read_joints(source, err);
    return !pc_failed(err);
}
