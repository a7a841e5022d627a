#include "tracking/tracker.h"

static bool is_in_sequence(const struct pc_tracker *tracker, int frame)
{
    if (tracker->continuity == PC_FIRST_FRAME || (tracker->allows_gaps && tracker->has_stepped))
        return true;
    int step = tracker->continuity == PC_RESTARTED ? 0 : tracker->backwards ? -1 : 1;
    return frame == tracker->last_frame + step;
}

bool pc_tracker_step(struct pc_tracker *tracker, const struct pc_frame *frame,
                     struct pc_estimate *estimate, struct pc_error *err)
{
    if (!is_in_sequence(tracker, frame->number)) {
        pc_fail(err, "frame %d does not follow frame %d, where tracking stopped", frame->number,
                tracker->last_frame);
        return !tracker->has_stepped && pc_fail_at(err, "%s", tracker->resumed_from);
    }
    *estimate = (struct pc_estimate){0};
    if (!tracker->step(tracker, frame, estimate, err))
        return false;
    tracker->continuity = PC_NEXT_FRAME;
    tracker->last_frame = frame->number;
    tracker->has_stepped = true;
    return true;
}

bool pc_tracker_resume(struct pc_tracker *tracker, const char *checkpoint, struct pc_error *err)
{
    if (!pc_load_checkpoint(checkpoint, &tracker->checkpoint, &tracker->last_frame, err))
        return false;
    tracker->continuity = PC_NEXT_FRAME;
    tracker->resumed_from = checkpoint;
    if (tracker->resume)
        tracker->resume(tracker);
    return true;
}

void pc_tracker_restart(struct pc_tracker *tracker, int frame, const struct pc_estimate *start)
{
    tracker->continuity = PC_RESTARTED;
    tracker->last_frame = frame;
    tracker->restart(tracker, start);
}

void pc_tracker_free(struct pc_tracker *tracker)
{
    if (!tracker)
        return;
    pc_checkpoint_free(&tracker->checkpoint);
    tracker->free(tracker);
}
