#include "apps/check/camera_motion.h"

#include "io/take/footage.h"
#include "io/take/motion_watch.h"

/* A hand shows at once, and a knock lasts: so the steps double. */
void pc_look_for_camera_motion(const char *take, const struct pc_cameras *cameras,
                               struct pc_span frames, struct pc_error *finding)
{
    struct pc_footage *footage =
        pc_footage_open(take, PC_FOOTAGE_PICTURES, cameras, frames, finding);
    struct pc_image_set pictures = {0};
    pc_footage_defer_conversion(footage);
    pc_footage_watch(footage, (struct pc_watches){.motion = true});
    for (int frame = frames.first, step = PC_WATCH_PERIOD;
         footage && pc_footage_read_at(footage, frame, &pictures, finding) && frame < frames.last;
         step *= 2)
        frame = pc_min(frame + step, frames.last);
    pc_footage_close(footage);
    pc_image_set_free(&pictures);
}
