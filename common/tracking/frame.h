/* All that is known of one instant of a take. A new kind of input is a field here and a reader in
 * tracking/source.c. */
#pragma once

#include "camera/camera.h"
#include "camera/keypoints.h"
#include "image/image.h"
#include "mesh/mesh.h"
#include "skeleton/pose_frame.h"

/* One camera at one instant. */
struct pc_view {
    struct pc_camera camera; /* by value: it may differ from frame to frame */
    double time;             /* seconds, with the part of a frame by which this camera is off */

    /* Each may be NULL. */
    const struct pc_image *picture, *mask;
    const struct pc_keypoints *keypoints;
};

struct pc_frame {
    int number;
    double time;    /* seconds since the take's frame 0 */
    float interval; /* seconds from the frame that came before, positive in either direction */
    int view_count;
    struct pc_view *views;

    /* Each may be NULL. */
    const struct pc_keypoint_names *keypoint_names; /* if the views have keypoints */
    const struct pc_mesh *scan;
    const char *scan_name; /* its file, for messages */
    const struct pc_pose_frame *given_pose;
};
