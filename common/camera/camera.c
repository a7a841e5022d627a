#include "camera/camera.h"

#include <stdlib.h>

#include "camera/camera_lanes.h"

/* No ordinary lens sees past 80 degrees from its axis, and no ray stands for one of 90. */
static const float WIDEST_RAY_SQUARED = 32, WIDEST_FISHEYE_DEGREES = 88;

/* A fisheye puts a ray at the angle a at a distance of a (1 + k1 a^2 + ... + k4 a^8). */
static float fisheye_derivative(const struct pc_camera *c, float angle)
{
    float a2 = angle * angle;
    return 1 + a2 * (3 * c->k1 + a2 * (5 * c->k2 + a2 * (7 * c->k3 + a2 * 9 * c->k4)));
}

/* Twice the derivative of pc_lanes_radial by r2. */
static float radial_derivative(const struct pc_camera *c, float r2, float radial)
{
    if (c->is_fisheye)
        return (fisheye_derivative(c, sqrtf(r2) * pc_lanes_angle_per_ray(r2)) / (1 + r2) - radial) /
               pc_maxf(r2, 1e-12F);
    float above = c->k1 + r2 * (2 * c->k2 + r2 * 3 * c->k3);
    float below = c->k4 + r2 * (2 * c->k5 + r2 * 3 * c->k6);
    return 2 * (above - radial * below) / (1 + r2 * (c->k4 + r2 * (c->k5 + r2 * c->k6)));
}

/* A ray of length r lands at r radial(r^2). The model holds while that rises. */
static float find_ray_limit(const struct pc_camera *camera)
{
    enum { STEPS = 4096 };
    float limit = 0;
    for (int i = 1; i <= STEPS; i++) {
        float share = (float)i / STEPS;
        float r2 = camera->is_fisheye ? pc_square(tanf(pc_radians(share * WIDEST_FISHEYE_DEGREES)))
                                      : share * WIDEST_RAY_SQUARED;
        float radial = pc_lanes_radial(camera, r2);
        if (!(radial > 0 && radial + r2 * radial_derivative(camera, r2, radial) > 0))
            break;
        limit = r2;
    }
    return limit;
}

void pc_camera_prepare(struct pc_camera *camera)
{
    pc_camera_place(camera, camera->camera_from_world, camera->translation);
    camera->is_rational = camera->k4 != 0 || camera->k5 != 0 || camera->k6 != 0;
    camera->distorts = camera->is_fisheye || camera->is_rational || camera->k1 != 0 ||
                       camera->k2 != 0 || camera->k3 != 0 || camera->p1 != 0 || camera->p2 != 0;
    camera->ray_limit = find_ray_limit(camera);

    enum { STEPS = 16 };
    pc_box box = PC_EMPTY_BOX;
    for (int row = 0; row <= STEPS; row++)
        for (int column = 0; column <= STEPS; column += row % STEPS ? STEPS : 1) {
            pc_vec2 border = {(float)(camera->width * column) / STEPS - 0.5F,
                              (float)(camera->height * row) / STEPS - 0.5F};
            pc_vec2 ray = pc_camera_ray(camera, border);
            box = pc_box_with(box, (pc_vec3){ray.x, ray.y, 1});
        }
    camera->ray_low = (pc_vec2){box.low.x, box.low.y};
    camera->ray_high = (pc_vec2){box.high.x, box.high.y};
}

void pc_camera_place(struct pc_camera *camera, pc_mat3 camera_from_world, pc_vec3 translation)
{
    camera->camera_from_world = camera_from_world;
    camera->translation = translation;
    camera->centre = pc_scale(pc_apply_transposed(camera_from_world, translation), -1);
}

void pc_camera_move(struct pc_camera *camera, int frame)
{
    pc_camera_leave_out(camera, false);
    if (!camera->path.count)
        return;
    const struct pc_camera_pose *pose = camera->path.poses;
    for (int count = camera->path.count; count > 1; count -= count / 2)
        if (pose[count / 2].frame <= frame)
            pose += count / 2;
    pc_camera_place(camera, pose->camera_from_world, pose->translation);
}

void pc_camera_add_gap(struct pc_camera *camera, struct pc_span frames)
{
    if (camera->gap_count < PC_MAX_GAPS) {
        camera->gaps[camera->gap_count++] = frames;
        return;
    }
    struct pc_span *nearest = camera->gaps;
    for (struct pc_span *gap = camera->gaps; gap < camera->gaps + PC_MAX_GAPS; gap++)
        if (abs(gap->last - frames.first) < abs(nearest->last - frames.first))
            nearest = gap;
    *nearest = pc_span_around(*nearest, frames);
}

bool pc_camera_has_gap_at(const struct pc_camera *camera, int frame)
{
    for (int i = 0; i < camera->gap_count; i++)
        if (pc_span_holds(camera->gaps[i], frame))
            return true;
    return false;
}

/* Half a turn about its y axis only changes signs, so it is undone exactly. */
void pc_camera_leave_out(struct pc_camera *camera, bool is_left_out)
{
    if (camera->is_left_out == is_left_out)
        return;
    pc_mat3 r = camera->camera_from_world;
    pc_vec3 t = camera->translation;
    camera->camera_from_world = (pc_mat3){pc_scale(r.x, -1), r.y, pc_scale(r.z, -1)};
    camera->translation = (pc_vec3){-t.x, t.y, -t.z};
    camera->is_left_out = is_left_out;
}

struct pc_camera pc_camera_looking_at(pc_vec3 eye, pc_vec3 target, pc_vec3 up, float focal,
                                      int width, int height)
{
    pc_vec3 forward = pc_unit(pc_sub(target, eye)), right = pc_cross(forward, pc_unit(up));
    right = pc_length(right) > 1e-4F ? pc_unit(right) : pc_perpendicular(forward);
    struct pc_camera camera = {
        .width = width,
        .height = height,
        .fx = focal,
        .fy = focal,
        .cx = (float)(width - 1) / 2,
        .cy = (float)(height - 1) / 2,
        .camera_from_world = {right, pc_cross(forward, right), forward},
    };
    camera.translation = pc_scale(pc_apply(camera.camera_from_world, eye), -1);
    pc_camera_prepare(&camera);
    return camera;
}

pc_vec2 pc_camera_pixel(const struct pc_camera *camera, pc_vec2 ray)
{
    pc_lanes3 pixel = pc_lanes_pixel(camera, (pc_lanes3){ray.x, ray.y, 1});
    return (pc_vec2){pixel.x, pixel.y};
}

/* The gradients of pixel x and of pixel y with respect to the ray. */
static void lens_jacobian(const struct pc_camera *camera, pc_vec2 ray, pc_vec2 rows[2])
{
    float x = ray.x, y = ray.y, r2 = pc_minf(x * x + y * y, camera->ray_limit);
    float radial = pc_lanes_radial(camera, r2);
    float xx = radial, xy = 0, yy = radial;
    if (r2 < camera->ray_limit) {
        float derivative = radial_derivative(camera, r2, radial);
        xx += derivative * x * x + 2 * camera->p1 * y + 6 * camera->p2 * x;
        xy += derivative * x * y + 2 * camera->p1 * x + 2 * camera->p2 * y;
        yy += derivative * y * y + 6 * camera->p1 * y + 2 * camera->p2 * x;
    }
    rows[0] = (pc_vec2){camera->fx * xx + camera->skew * xy, camera->fx * xy + camera->skew * yy};
    rows[1] = (pc_vec2){camera->fy * xy, camera->fy * yy};
}

/* Newton's method on the angle, in which a fisheye is nearly linear while the ray grows
 * unbounded. */
static pc_vec2 fisheye_ray(const struct pc_camera *camera, pc_vec2 distorted)
{
    const float close_enough = 1e-7F;
    float distance = hypotf(distorted.x, distorted.y), widest = atanf(sqrtf(camera->ray_limit));
    float angle = pc_minf(distance, widest / 2), radial = 1, residual = 1;
    for (int step = 0; step < 12 && fabsf(residual) > close_enough; step++) {
        float length = tanf(angle);
        radial = pc_lanes_radial(camera, length * length);
        residual = distance - length * radial;
        angle = pc_clampf(angle + residual / fisheye_derivative(camera, angle), 0, widest);
    }
    return (pc_vec2){distorted.x / radial, distorted.y / radial};
}

/* Newton's method, from the ray of a lens without distortion. */
pc_vec2 pc_camera_ray(const struct pc_camera *camera, pc_vec2 pixel)
{
    const float close_enough = 2e-4F;
    pc_vec2 ray = {0, (pixel.y - camera->cy) / camera->fy};
    ray.x = (pixel.x - camera->cx - camera->skew * ray.y) / camera->fx;
    if (camera->is_fisheye)
        return fisheye_ray(camera, ray);
    for (int step = 0; camera->distorts && step < 20; step++) {
        pc_vec2 found = pc_camera_pixel(camera, ray), rows[2];
        float dx = pixel.x - found.x, dy = pixel.y - found.y;
        if (fabsf(dx) + fabsf(dy) < close_enough)
            break;
        lens_jacobian(camera, ray, rows);
        float longest_step = 0.25F * pc_maxf(1, fabsf(ray.x) + fabsf(ray.y));
        float determinant = rows[0].x * rows[1].y - rows[0].y * rows[1].x;
        ray.x +=
            pc_clampf((rows[1].y * dx - rows[0].y * dy) / determinant, -longest_step, longest_step);
        ray.y +=
            pc_clampf((rows[0].x * dy - rows[1].x * dx) / determinant, -longest_step, longest_step);
    }
    return ray;
}

pc_vec3 pc_project(const struct pc_camera *camera, pc_vec3 world)
{
    pc_lanes3 projected = pc_lanes_project(camera, pc_splat3(world));
    return (pc_vec3){projected.x, projected.y, projected.z};
}

void pc_project_points(const struct pc_camera *camera, const pc_vec3 *world, int count,
                       pc_vec3 *projected)
{
    PC_DISPATCH(pc_project_kernel)(camera, world, count, projected);
}

pc_mat3 pc_project_jacobian(const struct pc_camera *camera, pc_vec3 world)
{
    pc_mat3 axes = camera->camera_from_world;
    pc_vec3 local = pc_camera_local(camera, world);
    pc_vec2 ray = {local.x / local.z, local.y / local.z}, rows[2];
    lens_jacobian(camera, ray, rows);
    pc_vec3 ray_x = pc_scale(pc_add_scaled(axes.x, axes.z, -ray.x), 1 / local.z);
    pc_vec3 ray_y = pc_scale(pc_add_scaled(axes.y, axes.z, -ray.y), 1 / local.z);
    return (pc_mat3){pc_add_scaled(pc_scale(ray_x, rows[0].x), ray_y, rows[0].y),
                     pc_add_scaled(pc_scale(ray_x, rows[1].x), ray_y, rows[1].y), axes.z};
}

pc_vec3 pc_unproject(const struct pc_camera *camera, pc_vec3 projected)
{
    pc_vec2 ray = pc_camera_ray(camera, (pc_vec2){projected.x, projected.y});
    pc_vec3 direction = pc_apply_transposed(camera->camera_from_world, (pc_vec3){ray.x, ray.y, 1});
    return pc_add_scaled(camera->centre, direction, projected.z);
}

pc_vec3 pc_pixel_direction(const struct pc_camera *camera, pc_vec2 pixel)
{
    pc_vec2 ray = pc_camera_ray(camera, pixel);
    return pc_unit(pc_apply_transposed(camera->camera_from_world, (pc_vec3){ray.x, ray.y, 1}));
}

struct pc_camera pc_camera_zoomed(struct pc_camera camera, pc_vec2 scale, pc_vec2 shift, int width,
                                  int height)
{
    camera.width = width;
    camera.height = height;
    camera.fx *= scale.x;
    camera.skew *= scale.x;
    camera.cx = camera.cx * scale.x + shift.x;
    camera.fy *= scale.y;
    camera.cy = camera.cy * scale.y + shift.y;
    return camera;
}

struct pc_camera pc_camera_resized(const struct pc_camera *camera, int width, int height)
{
    pc_vec2 scale = {(float)width / (float)camera->width, (float)height / (float)camera->height};
    return pc_camera_zoomed(*camera, scale, (pc_vec2){(scale.x - 1) / 2, (scale.y - 1) / 2}, width,
                            height);
}
