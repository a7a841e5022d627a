/* Keypoints as rays in the world, and the point that most of them pass through. */
#pragma once

#include "camera/camera.h"
#include "camera/keypoints.h"

struct pc_ray {
    pc_vec3 origin, direction;
    float weight; /* 0 if there is no such keypoint */
};

/* One detection's rays, for each landmark. */
struct pc_ray_bundle {
    int camera;
    struct pc_detection *detection;
    struct pc_ray rays[PC_MAX_LANDMARKS];
};

/* One frame's detections, camera by camera. */
struct pc_ray_bundles {
    const struct pc_keypoint_names *names;
    int count;
    struct pc_ray_bundle *items;
};

void pc_cast_rays(const struct pc_camera *camera, int landmark_count, struct pc_ray_bundle *bundle);

/* In square metres; very large behind the camera. */
float pc_ray_distance_squared(const struct pc_ray *ray, pc_vec3 point);

/* The middle of the shortest line between two rays. False if they hardly converge, or meet behind a
 * camera. */
bool pc_cross_rays(const struct pc_ray *a, const struct pc_ray *b, pc_vec3 *point);

/* Minimises, by IRLS,
 *
 *     sum_rays w rho(|x - ray|^2 / s^2) + w0 rho(|x - x0|^2 / s0^2),
 *
 * with the Geman-McClure loss rho, which runs from 0 to 1. x0 is the prediction. */
struct pc_point_fit {
    float scale, prior_scale, prior_weight; /* s and s0 in metres, and w0 */
    pc_vec3 predicted;

    pc_vec3 point;
    float cost;
    float support; /* the sum of the rays' weights, each times 1 - rho */
};

void pc_fit_point(struct pc_point_fit *fit, const struct pc_ray *rays, int count);
