#include "camera/proxy.h"

#include "base/memory.h"

static struct pc_camera shrunk(struct pc_camera camera, int factor)
{
    camera = pc_camera_resized(&camera, pc_max(camera.width / factor, 1),
                               pc_max(camera.height / factor, 1));
    pc_camera_prepare(&camera);
    return camera;
}

/* Each next one looks from the farthest direction. Those that miss the subject come last. */
static void choose(const struct pc_rig *rig, pc_vec3 middle, int most, bool *is_chosen)
{
    float gaps[PC_MAX_CAMERAS] = {0};
    for (int c = 0; c < rig->count; c++)
        gaps[c] = pc_in_view(&rig->cameras[c], pc_project(&rig->cameras[c], middle), 0) ? 2 : 0;
    for (int count = 0; count < pc_min(most, rig->count); count++) {
        int best = 0;
        for (int c = 1; c < rig->count; c++)
            best = gaps[c] > gaps[best] ? c : best;
        pc_vec3 way = pc_unit(pc_sub(rig->cameras[best].centre, middle));
        for (int c = 0; c < rig->count; c++)
            gaps[c] =
                pc_minf(gaps[c], pc_distance(way, pc_unit(pc_sub(rig->cameras[c].centre, middle))));
        gaps[best] = -1;
        is_chosen[best] = true;
    }
}

void pc_proxy_rig(const struct pc_rig *rig, pc_vec3 middle, float size, float across, int most,
                  struct pc_rig *proxy)
{
    bool is_chosen[PC_MAX_CAMERAS] = {false};
    choose(rig, middle, most, is_chosen);
    *proxy = (struct pc_rig){.cameras = PC_NEW(struct pc_camera, rig->count)};
    for (int c = 0; c < rig->count; c++) {
        const struct pc_camera *camera = &rig->cameras[c];
        float distance = pc_maxf(pc_distance(camera->centre, middle), size / 2);
        float factor = size * pc_camera_focal(camera) / distance / across;
        if (is_chosen[c])
            proxy->cameras[proxy->count++] =
                shrunk(*camera, (int)pc_clampf(factor, 1, PC_MAX_IMAGE_SIDE));
    }
}
