#include "methods/segment/cross_view.h"

enum { DEPTH_STEPS = 256 }; /* 6 cm in a room of 8 m: finer than a ball */

static bool holds_blob(const struct pc_blob_boxes *detection, pc_vec3 pixel)
{
    for (int b = 0; b < detection->count; b++)
        if (pc_window_holds(detection->blobs[b].box, (int)pixel.x, (int)pixel.y))
            return true;
    return false;
}

/* It takes two other cameras, if there are so many, and two that agree for each that does not. */
static bool is_confirmed(const struct pc_cameras *cameras, const struct pc_blob_boxes *detections,
                         int camera, pc_vec3 point)
{
    int balance = 0, viewers = 0;
    for (int c = 0; c < cameras->count && balance + cameras->count - c >= 0; c++) {
        pc_vec3 pixel = pc_project(&cameras->items[c], point);
        if (c == camera || !pc_in_view(&cameras->items[c], pixel, 0))
            continue;
        balance += holds_blob(&detections[c], pixel) ? 1 : -2;
        viewers++;
    }
    return viewers >= pc_min(2, cameras->count - 1) && balance >= 0;
}

static bool ray_is_confirmed(const struct pc_cameras *cameras,
                             const struct pc_blob_boxes *detections, int camera, pc_vec2 pixel)
{
    const struct pc_camera *own = &cameras->items[camera];
    /* The cameras stand round the subject, or on one side and closer together than to it. */
    float depth = pc_distance(own->centre, pc_cameras_focus(cameras));
    for (int c = 0; c < cameras->count; c++)
        depth = pc_maxf(depth, pc_distance(own->centre, cameras->items[c].centre));
    pc_vec3 end = pc_unproject(own, (pc_vec3){pixel.x, pixel.y, 2 * depth});
    for (int step = 1; step <= DEPTH_STEPS; step++)
        if (is_confirmed(cameras, detections, camera,
                         pc_lerp(own->centre, end, (float)step / DEPTH_STEPS)))
            return true;
    return false;
}

struct pc_window pc_confirmed_box(const struct pc_cameras *cameras,
                                  const struct pc_blob_boxes *detections, int camera)
{
    const struct pc_blob_boxes *own = &detections[camera];
    struct pc_window box = own->count ? own->blobs[0].box : (struct pc_window){0};
    for (const struct pc_blob_box *blob = own->blobs; blob < own->blobs + own->count; blob++)
        if (pc_window_holds(box, (int)blob->inside.x, (int)blob->inside.y) || cameras->count == 1 ||
            ray_is_confirmed(cameras, detections, camera, blob->inside))
            box = pc_window_union(box, blob->box);
    return box;
}
