#include "io/take/playback.h"

#include "io/camera/calibration.h"
#include "io/take/clock.h"

bool pc_resolve_playback(struct pc_playback *playback, struct pc_error *err)
{
    struct pc_cameras cameras = {0};
    playback->up = (pc_vec3){0, 1, 0};
    if ((playback->take || playback->cameras) &&
        pc_read_take_calibration(playback->take, playback->cameras, playback->only, &cameras,
                                 err)) {
        playback->up = pc_stage_up(&cameras);
        if (playback->take && playback->rate == 0)
            playback->rate = (float)pc_take_rate(playback->take, &cameras);
    }
    pc_cameras_free(&cameras);
    if (playback->rate == 0)
        playback->rate = PC_USUAL_RATE;
    if (playback->axis && !pc_parse_axis(playback->axis, &playback->up))
        pc_fail_usage(err, "--up wants one of +x, -x, +y, -y, +z and -z, not '%s'", playback->axis);
    return !pc_failed(err);
}
