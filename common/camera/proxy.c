#include "camera/proxy.h"

#include "base/memory.h"

static struct pc_camera shrunk(struct pc_camera camera, int factor)
{
    camera = pc_camera_resized(&camera, pc_max(camera.width / factor, 1),
                               pc_max(camera.height / factor, 1));
    pc_camera_prepare(&camera);
    return camera;
}

/* Farthest-point sampling of the directions of view. Cameras that miss the subject come last. */
static void choose(const struct pc_cameras *cameras, pc_vec3 middle, int most, bool *is_chosen)
{
    float separations[PC_MAX_CAMERAS] = {0};
    for (int c = 0; c < cameras->count; c++)
        separations[c] =
            pc_in_view(&cameras->items[c], pc_project(&cameras->items[c], middle), 0) ? 2 : 0;
    for (int count = 0; count < pc_min(most, cameras->count); count++) {
        int best = 0;
        for (int c = 1; c < cameras->count; c++)
            best = separations[c] > separations[best] ? c : best;
        pc_vec3 direction = pc_unit(pc_sub(cameras->items[best].centre, middle));
        for (int c = 0; c < cameras->count; c++)
            separations[c] =
                pc_minf(separations[c],
                        pc_distance(direction, pc_unit(pc_sub(cameras->items[c].centre, middle))));
        separations[best] = -1;
        is_chosen[best] = true;
    }
}

void pc_proxy_cameras(const struct pc_cameras *cameras, pc_vec3 middle, float size, float across,
                      int most, struct pc_cameras *proxy)
{
    bool is_chosen[PC_MAX_CAMERAS] = {false};
    choose(cameras, middle, most, is_chosen);
    *proxy = (struct pc_cameras){.items = PC_NEW(struct pc_camera, cameras->count)};
    for (int c = 0; c < cameras->count; c++) {
        const struct pc_camera *camera = &cameras->items[c];
        float distance = pc_maxf(pc_distance(camera->centre, middle), size / 2);
        float factor = size * pc_camera_focal(camera) / distance / across;
        if (is_chosen[c])
            proxy->items[proxy->count++] =
                shrunk(*camera, (int)pc_clampf(factor, 1, PC_MAX_IMAGE_SIDE));
    }
}
