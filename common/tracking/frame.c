#include "tracking/frame.h"

static bool has_rolling_shutter(const struct pc_view *view)
{
    return view->readout.x != 0 || view->readout.y != 0;
}

float pc_exposure_lag(const struct pc_frame *frame, const struct pc_view *view, pc_vec3 point)
{
    float lag = (float)(view->time - frame->time);
    if (!has_rolling_shutter(view))
        return lag;
    pc_vec3 at = pc_project(&view->camera, point);
    return lag + view->readout.x * (pc_clampf(at.x / (float)view->camera.width, 0, 1) - 0.5F) +
           view->readout.y * (pc_clampf(at.y / (float)view->camera.height, 0, 1) - 0.5F);
}

bool pc_is_synchronous(const struct pc_frame *frame)
{
    for (int c = 0; c < frame->view_count; c++)
        if (frame->views[c].time != frame->time || has_rolling_shutter(&frame->views[c]))
            return false;
    return true;
}
