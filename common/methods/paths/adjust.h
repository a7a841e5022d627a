/* Bundle adjustment of some frames of a window. To the bundle's own energy, over the background's
 * points and the actors' keypoints, it adds
 *
 *     sum_points (log(d / d0) / s)^2 / 2 + sum_steps rho(turn / (w dt)) + rho(shift / (v dt))
 *
 *     d, d0  a point's distance from where it was first seen, and the usual one
 *     dt     the seconds of a step between two of a camera's poses
 *     w, v   how fast a hand turns and moves a camera
 *     rho    a Cauchy loss, so that a knock costs little
 *
 * The background fixes the turns well, and the shifts but for their scale: a camera that moves
 * twice as far before a background twice as deep sees the same. The keypoints, which other cameras
 * see too, give that scale, and carry a camera that sees no background. The terms above decide the
 * rest. */
#pragma once

#include "methods/paths/window.h"

struct pc_path_task {
    const int *frames; /* of the window, rising */
    int frame_count;
    int first_camera, camera_count; /* those whose poses may change, unless they are held */
    bool follows;                   /* the first frame only says where the cameras come from */
    bool moves_points; /* and finds the rolling shutters, and rejects points that do not fit */
    bool uses_guesses; /* points whose depth has not been adjusted */
    bool uses_keypoints;
    float slack; /* multiplies the sigmas of features, for a start that is far off */
    int steps;
};

/* How one camera fits, in the frames of a task. Errors are medians, in sigmas without the slack. */
struct pc_path_fit {
    int inlier_count;
    float feature_error, keypoint_error;
};

/* Fills the fits of the task's cameras, among those of all. */
void pc_adjust_paths(struct pc_path_window *window, const struct pc_path_task *task,
                     struct pc_path_fit *fits);

/* Of a feature's position, in pixels. */
float pc_feature_sigma(const struct pc_camera *camera);
