/* Projection in lanes. With one lane, this is also the plain projection of camera/camera.h. */
#pragma once

#include "camera/camera.h"
#include "math/lanes3.h"

static inline pc_lanes3 pc_lanes_local(const struct pc_camera *camera, pc_lanes3 world)
{
    return (pc_lanes3){
        pc_dot3(pc_splat3(camera->camera_from_world.x), world) + camera->translation.x,
        pc_dot3(pc_splat3(camera->camera_from_world.y), world) + camera->translation.y,
        pc_dot3(pc_splat3(camera->camera_from_world.z), world) + camera->translation.z,
    };
}

/* From a ray in x and y to a pixel; z passes through. */
static inline pc_lanes3 pc_lanes_pixel(const struct pc_camera *camera, pc_lanes3 ray)
{
    pc_floats x = ray.x, y = ray.y;
    if (camera->distorts) {
        pc_floats length = x * x + y * y, r2 = pc_lanes_min(length, pc_splat(camera->ray_limit));
        pc_floats radial = 1.0F + r2 * (camera->k1 + r2 * (camera->k2 + r2 * camera->k3));
        pc_floats dx = 2 * camera->p1 * x * y + camera->p2 * (r2 + 2.0F * x * x);
        pc_floats dy = 2 * camera->p2 * x * y + camera->p1 * (r2 + 2.0F * y * y);
        pc_mask modelled = pc_at_most(length, r2);
        x = x * radial + pc_select(modelled, dx, pc_splat(0));
        y = y * radial + pc_select(modelled, dy, pc_splat(0));
    }
    return (pc_lanes3){camera->fx * x + camera->skew * y + camera->cx, camera->fy * y + camera->cy,
                       ray.z};
}

static inline pc_lanes3 pc_lanes_project(const struct pc_camera *camera, pc_lanes3 world)
{
    pc_lanes3 local = pc_lanes_local(camera, world);
    pc_floats inverse = 1.0F / pc_lanes_max(local.z, pc_splat(1e-6F));
    return pc_lanes_pixel(camera, (pc_lanes3){local.x * inverse, local.y * inverse, local.z});
}

static inline pc_mask pc_lanes_in_view(const struct pc_camera *camera, pc_lanes3 projected,
                                       float margin)
{
    return pc_less(pc_splat(0), projected.z) & pc_at_most(pc_splat(margin - 0.5F), projected.x) &
           pc_at_most(pc_splat(margin - 0.5F), projected.y) &
           pc_less(projected.x, pc_splat((float)camera->width - 0.5F - margin)) &
           pc_less(projected.y, pc_splat((float)camera->height - 0.5F - margin));
}

PC_DECLARE_KERNEL(pc_project_kernel, const struct pc_camera *camera, const pc_vec3 *world,
                  int count, pc_vec3 *projected);
