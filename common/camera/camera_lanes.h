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

/* atan(r) / r, to 2e-8: Abramowitz and Stegun's 4.4.49, with atan(r) = pi / 2 - atan(1 / r). */
static inline pc_floats pc_lanes_angle_per_ray(pc_floats r2)
{
    static const float terms[] = {0.0028662257F,  -0.0161657367F, 0.0429096138F,
                                  -0.0752896400F, 0.1065626393F,  -0.1420889944F,
                                  0.1999355085F,  -0.3333314528F, 1};
    pc_floats inverse = 1.0F / pc_lanes_max(r2, pc_splat(1)), small = pc_lanes_min(r2, inverse);
    pc_floats sum = pc_splat(terms[0]);
    for (size_t i = 1; i < sizeof terms / sizeof *terms; i++)
        sum = sum * small + terms[i];
    return pc_select(pc_at_most(r2, pc_splat(1)), sum,
                     PC_PI / 2 * pc_lanes_sqrt(inverse) - sum * inverse);
}

/* The factor by which the lens lengthens a ray whose squared length is r2. */
static inline pc_floats pc_lanes_radial(const struct pc_camera *camera, pc_floats r2)
{
    if (camera->is_fisheye) {
        pc_floats share = pc_lanes_angle_per_ray(r2), a2 = share * share * r2;
        return share *
               (1.0F + a2 * (camera->k1 + a2 * (camera->k2 + a2 * (camera->k3 + a2 * camera->k4))));
    }
    pc_floats radial = 1.0F + r2 * (camera->k1 + r2 * (camera->k2 + r2 * camera->k3));
    if (camera->is_rational)
        radial /= 1.0F + r2 * (camera->k4 + r2 * (camera->k5 + r2 * camera->k6));
    return radial;
}

/* From a ray in x and y to a pixel; z passes through. */
static inline pc_lanes3 pc_lanes_pixel(const struct pc_camera *camera, pc_lanes3 ray)
{
    pc_floats x = ray.x, y = ray.y;
    if (camera->distorts) {
        pc_floats length = x * x + y * y, r2 = pc_lanes_min(length, pc_splat(camera->ray_limit));
        pc_floats radial = pc_lanes_radial(camera, r2);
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
