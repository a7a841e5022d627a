#include "io/playback.h"

#include "io/calibration.h"
#include "io/clock.h"

static const float USUAL_RATE = 25, TILT_DEGREES = 25;

/* Cameras are never quite level, while most calibrations have an axis that is. */
static pc_vec3 nearby_axis(pc_vec3 direction)
{
    pc_vec3 axis = {roundf(direction.x), roundf(direction.y), roundf(direction.z)};
    bool is_near =
        pc_dot(axis, axis) == 1 && pc_dot(axis, direction) > cosf(pc_radians(TILT_DEGREES));
    return is_near ? axis : direction;
}

bool pc_settle_playback(struct pc_playback *playback, struct pc_error *err)
{
    struct pc_rig rig = {0};
    playback->up = (pc_vec3){0, 1, 0};
    if ((playback->take || playback->cameras) &&
        pc_read_take_calibration(playback->take, playback->cameras, playback->only, &rig, err)) {
        playback->up = nearby_axis(pc_rig_up(&rig));
        if (playback->take && playback->rate == 0)
            playback->rate = (float)pc_take_rate(playback->take, &rig);
    }
    pc_rig_free(&rig);
    if (playback->rate == 0)
        playback->rate = USUAL_RATE;
    if (playback->axis && !pc_parse_axis(playback->axis, &playback->up))
        pc_fail_usage(err, "--up wants one of +x, -x, +y, -y, +z and -z, not '%s'", playback->axis);
    return !pc_failed(err);
}
