#include "driver/damage.h"

#include "base/memory.h"
#include "io/take/footage.h"

void pc_explain_damage(const struct pc_plan *plan, struct pc_error *err)
{
    if (err->kind != PC_ERROR_DAMAGED_VIDEO || !plan->cameras.count)
        return;
    struct pc_span frames = plan->frames;
    struct pc_error damage = {0};
    struct pc_image_set views = {0};
    struct pc_footage *footage =
        pc_footage_open(plan->take, PC_FOOTAGE_PICTURES, &plan->cameras, frames, &damage);
    int last = -1;
    while (footage && pc_footage_read(footage, &views, &damage))
        last = views.frame;
    if (pc_failed(&damage) && last >= 0) {
        *err = (struct pc_error){0};
        pc_fail(err, "%s; FRAMES=%d-%d would work, and keeps what is done", damage.message,
                frames.first, last);
    }
    pc_footage_close(footage);
    pc_image_set_free(&views);
}
