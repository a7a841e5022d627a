/* All that is known of one instant of a take. A new kind of input is a field here and a reader in
 * tracking/source.c. */
#pragma once

#include "camera/camera.h"
#include "camera/keypoints.h"
#include "image/image.h"
#include "io/skeleton/joint_table.h"
#include "mesh/mesh.h"
#include "skeleton/pose_frame.h"

/* One camera at one instant. */
struct pc_view {
    struct pc_camera camera; /* by value: it may differ from frame to frame */
    double time;             /* seconds, with the part of a frame by which this camera is off */
    pc_vec2 readout; /* a rolling shutter's seconds from left to right, and from top to bottom */

    /* Each may be NULL. */
    const struct pc_image *picture, *mask;
    const struct pc_keypoints *keypoints;
};

struct pc_frame {
    int number;
    double time;    /* seconds since the take's frame 0 */
    float interval; /* seconds from the frame that came before, positive in either direction */
    bool backwards; /* that frame is a later one */
    int view_count;
    struct pc_view *views;

    /* Each may be NULL. */
    const struct pc_keypoint_names *keypoint_names; /* if the views have keypoints */
    const struct pc_mesh *scan;
    const char *scan_name; /* its file, for messages */
    const struct pc_pose_frame *given_pose;
    const struct pc_joint_rows *joints, *joints_before; /* people's, now and an interval earlier */
};

/* Seconds from the frame's time until the view exposed a point of the world. */
float pc_exposure_lag(const struct pc_frame *frame, const struct pc_view *view, pc_vec3 point);

/* The same as a share of the step from the frame that came before. The view shows the point moved
 * on by that share of its last step. */
static inline float pc_exposure_share(const struct pc_frame *frame, const struct pc_view *view,
                                      pc_vec3 point)
{
    return pc_exposure_lag(frame, view, point) /
           (frame->backwards ? -frame->interval : frame->interval);
}

/* True if every view shows the frame's own instant. */
bool pc_is_synchronous(const struct pc_frame *frame);
