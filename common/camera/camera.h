/* A calibrated camera: OpenCV's pinhole and fisheye distortion models, with skew.
 * perfcap-conventions(7) fixes axes and units. */
#pragma once

#include "base/limits.h"
#include "base/text.h"
#include "math/matrix.h"

/* Where a moving camera is from `frame` on. */
struct pc_camera_pose {
    int frame;
    pc_mat3 camera_from_world;
    pc_vec3 translation;
};

/* By rising frames; the first pose also holds before its frame. A fixed camera has none. */
struct pc_camera_path {
    int count;
    struct pc_camera_pose *poses;
};

enum { PC_MAX_GAPS = 16 };

struct pc_camera {
    char name[PC_NAME_SIZE];
    int width, height;
    float fx, fy, cx, cy, skew;
    float k1, k2, p1, p2, k3, k4, k5, k6;
    pc_mat3 camera_from_world; /* the rotation */
    pc_vec3 translation;
    int gap_count;
    struct pc_span gaps[PC_MAX_GAPS]; /* frames in which its footage is not to be used */
    struct pc_camera_path path;       /* borrowed from the set that was read: see paths_file.h */
    bool is_fisheye, is_left_out;

    /* What pc_camera_prepare derives. A "ray" is (x/z, y/z) in the camera's frame. */
    bool distorts, is_rational;
    pc_vec3 centre;
    float ray_limit;           /* the squared length of ray past which the lens model folds back */
    pc_vec2 ray_low, ray_high; /* a box around the rays of the whole picture */
};

/* Call it after setting or changing the fields above the derived ones. */
void pc_camera_prepare(struct pc_camera *camera);

/* Gives a prepared camera another pose. */
void pc_camera_place(struct pc_camera *camera, pc_mat3 camera_from_world, pc_vec3 translation);

/* Puts a camera that has a path where it is in that frame. */
void pc_camera_move(struct pc_camera *camera, int frame);

/* With no room for it, the nearest gap grows to hold it. */
void pc_camera_add_gap(struct pc_camera *camera, struct pc_span frames);
bool pc_camera_has_gap_at(const struct pc_camera *camera, int frame);

/* A camera that is left out faces the other way. So every method passes it over, as it does any
 * that has the subject out of view. */
void pc_camera_leave_out(struct pc_camera *camera, bool is_left_out);

/* A prepared camera without distortion at `eye`, with `target` in the middle of its picture. */
struct pc_camera pc_camera_looking_at(pc_vec3 eye, pc_vec3 target, pc_vec3 up, float focal,
                                      int width, int height);

static inline pc_vec3 pc_camera_local(const struct pc_camera *camera, pc_vec3 world)
{
    return pc_add(pc_apply(camera->camera_from_world, world), camera->translation);
}

static inline float pc_camera_focal(const struct pc_camera *camera)
{
    return (camera->fx + camera->fy) / 2;
}

/* Past ray_limit the distortion is held at its value there, so that far points stay outside. */
pc_vec2 pc_camera_pixel(const struct pc_camera *camera, pc_vec2 ray);
pc_vec2 pc_camera_ray(const struct pc_camera *camera, pc_vec2 pixel);

/* The same ray as a unit vector in the world. */
pc_vec3 pc_pixel_direction(const struct pc_camera *camera, pc_vec2 pixel);

/* The camera whose pixel x is at scale x + shift, in a picture of that size. */
struct pc_camera pc_camera_zoomed(struct pc_camera camera, pc_vec2 scale, pc_vec2 shift, int width,
                                  int height);

/* The camera that sees the same view in a picture of another size. */
struct pc_camera pc_camera_resized(const struct pc_camera *camera, int width, int height);

/* Pixel x, pixel y and depth. The pixel means nothing unless the depth is positive. */
pc_vec3 pc_project(const struct pc_camera *camera, pc_vec3 world);

/* The same for many points, vectorised, on the calling thread. */
void pc_project_points(const struct pc_camera *camera, const pc_vec3 *world, int count,
                       pc_vec3 *projected);

/* Row x is the gradient of pixel x with respect to the point; likewise y, and z for the depth. */
pc_mat3 pc_project_jacobian(const struct pc_camera *camera, pc_vec3 world);

/* The world point that pc_project takes to `projected`. */
pc_vec3 pc_unproject(const struct pc_camera *camera, pc_vec3 projected);

/* True if a projected point is before the camera and at least `margin` pixels inside its picture.
 */
static inline bool pc_in_view(const struct pc_camera *camera, pc_vec3 projected, float margin)
{
    return projected.z > 0 && projected.x >= margin - 0.5F && projected.y >= margin - 0.5F &&
           projected.x < (float)camera->width - 0.5F - margin &&
           projected.y < (float)camera->height - 0.5F - margin;
}
