#include "io/take/watch.h"

#include <stdlib.h>

static bool fail_fault(const struct pc_camera_fault *fault, const struct pc_cameras *cameras,
                       struct pc_error *err)
{
    char *text = pc_describe_fault(fault, cameras);
    pc_classify_error(err, PC_ERROR_CAMERA_FAULT, fault->frames.first);
    pc_fail(err, "%s; 'perfcap check' looks through the whole take", text);
    free(text);
    return false;
}

/* A zoom cannot be followed, so it is a fault if those are watched for. */
static bool watch_motion(struct pc_watch *watch, const struct pc_cameras *cameras,
                         const struct pc_image_set *views, struct pc_error *err)
{
    enum pc_fault_cause moves[PC_MAX_CAMERAS] = {PC_CAUSE_NONE};
    int frame = watch->compared_frame = views->frame;
    pc_compare_backgrounds(&watch->backgrounds, cameras, views, moves);
    for (int c = 0; c < cameras->count; c++) {
        if (moves[c] == PC_CAUSE_ZOOMED && watch->wanted.faults)
            return fail_fault(&(struct pc_camera_fault){c, {frame, frame}, moves[c], -1}, cameras,
                              err);
        if (moves[c]) {
            pc_classify_error(err, PC_ERROR_CAMERA_MOVED, frame);
            return pc_fail(err, "camera %s has moved by frame %d: see MOVING in perfcap(1)",
                           cameras->items[c].name, frame);
        }
    }
    return true;
}

bool pc_watch_views(struct pc_watch *watch, const struct pc_cameras *cameras, double rate,
                    const struct pc_image_set *views, bool is_last, struct pc_error *err)
{
    bool is_due =
        !watch->has_started || is_last || views->frame >= watch->compared_frame + PC_WATCH_PERIOD;
    watch->has_started = true;
    if (watch->wanted.faults) {
        if (!watch->faults)
            watch->faults = pc_fault_watch_new(cameras, rate);
        pc_watch_for_faults(watch->faults, views);
        if (is_last)
            pc_fault_watch_end(watch->faults);
        const struct pc_camera_faults *faults = pc_watched_faults(watch->faults);
        if (faults->count)
            return fail_fault(faults->items, cameras, err);
    }
    return !watch->wanted.motion || !is_due || watch_motion(watch, cameras, views, err);
}

void pc_watch_free(struct pc_watch *watch)
{
    pc_motion_watch_free(&watch->backgrounds);
    pc_fault_watch_free(watch->faults);
}
