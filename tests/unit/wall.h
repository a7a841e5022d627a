/* A mottled wall at z = 0, before a row of cameras a metre away. */
#pragma once

#include "apps/synth/noise_lanes.h"
#include "sheet.h"
#include "tracking/frame.h"

/* They stand `baseline` apart along `along`, and the pictures span 0.7 m. */
static inline struct pc_cameras wall_cameras(int count, pc_vec3 along, float baseline, int size)
{
    struct pc_cameras cameras = {count, PC_NEW(struct pc_camera, count)};
    for (int c = 0; c < count; c++)
        cameras.items[c] =
            pc_camera_looking_at(pc_add_scaled((pc_vec3){0, 0, 1}, along,
                                               baseline * ((float)c - 0.5F * (float)(count - 1))),
                                 (pc_vec3){0}, (pc_vec3){0, 1, 0}, (float)size / 0.7F, size, size);
    return cameras;
}

/* The depth of the wall at a pixel, once it has moved by `shift`. */
static inline float wall_depth(const struct pc_camera *camera, pc_vec3 shift, int x, int y)
{
    pc_vec3 ray = pc_sub(pc_unproject(camera, (pc_vec3){x, y, 1}), camera->centre);
    return (shift.z - camera->centre.z) / ray.z;
}

static inline void wall_film(const struct pc_cameras *cameras, pc_vec3 shift, float gain,
                             struct pc_image_set *pictures)
{
    pc_image_set_shape(pictures, cameras->count);
    for (int c = 0; c < cameras->count; c++) {
        const struct pc_camera *camera = &cameras->items[c];
        float pixel = 0.7F / (float)camera->width;
        pc_image_shape(&pictures->images[c], PC_RGB, camera->width, camera->height);
        for (int y = 0; y < camera->height; y++)
            for (int x = 0; x < camera->width; x++) {
                pc_vec3 hit = pc_sub(
                    pc_unproject(camera, (pc_vec3){x, y, wall_depth(camera, shift, x, y)}), shift);
                pc_lanes3 place = {hit.x / pixel, hit.y / pixel, 0};
                float level = 120;
                for (int size = 4; size <= 32; size *= 2)
                    level += 30 * pc_lanes_noise((uint32_t)size, place, (float)size).x;
                memset(pc_pixel(&pictures->images[c], x, y),
                       (int)pc_clampf(gain * level + 0.5F, 0, 255), 3);
            }
    }
}

/* `views` has room for each camera. */
static inline struct pc_frame wall_frame(const struct pc_cameras *cameras,
                                         const struct pc_image_set *pictures, struct pc_view *views)
{
    for (int c = 0; c < cameras->count; c++)
        views[c] = (struct pc_view){.camera = cameras->items[c], .picture = &pictures->images[c]};
    return (struct pc_frame){.interval = 0.04F, .view_count = cameras->count, .views = views};
}
