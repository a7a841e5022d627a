#include "tracking/schedule.h"

#include "io/skeleton/pose_stream.h"

bool pc_check_schedule(const struct pc_schedule *schedule, struct pc_error *err)
{
    if (schedule->backwards && pc_span_is_open(schedule->frames))
        return pc_fail_usage(err, "--backwards needs --frames with a last frame");
    if (schedule->chunk && (schedule->backwards || pc_span_is_open(schedule->frames)))
        return pc_fail_usage(err, "--chunk needs --frames with a last frame, and no --backwards");
    if (schedule->start_mesh && !schedule->start)
        return pc_fail_usage(err, "--start-mesh needs --start, which pc-repose makes from it");
    return !schedule->start || schedule->resume ||
           pc_fail_usage(err,
                         "--start needs --resume, for what was learnt at the template's frame");
}

struct pc_writer *pc_schedule_mesh_writer(const struct pc_schedule *schedule, const char *path,
                                          struct pc_error *err)
{
    struct pc_writer *writer = pc_writer_open(path, err);
    if (writer && schedule->backwards)
        pc_writer_reverse(writer);
    return writer;
}

struct pc_writer *pc_schedule_pose_writer(const struct pc_schedule *schedule, const char *path,
                                          struct pc_error *err)
{
    struct pc_writer *writer = pc_writer_open_text(path, err);
    if (writer)
        pc_write_pose_header(writer);
    if (writer && schedule->backwards)
        pc_writer_reverse(writer);
    return writer;
}
