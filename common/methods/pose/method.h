/* The interface between methods/pose/tracker.h and a way to find a pose. */
#pragma once

#include "camera/cameras.h"
#include "image/log_odds.h"
#include "io/file/checkpoint.h"
#include "skeleton/skeleton.h"
#include "tracking/frame.h"

struct pc_pose_task {
    const struct pc_frame *frame;    /* each view has a picture, and may have a mask */
    const float *last, *before_last; /* poses; NULL at the first frame */
    bool is_restart;                 /* the pose is given, and there is no past */
};

/* The first member of a method's own struct. The body outlives it. The cameras that it is made with
 * only size its buffers: it projects with those of each frame. */
struct pc_pose_method {
    /* `pose` comes in as the last frame's, or as the body's start. Each joint gets a confidence of
     * 0 to 1. */
    void (*solve)(struct pc_pose_method *method, const struct pc_pose_task *task, float *pose,
                  float *confidences);

    /* Learns from the frame just solved, which is still valid. If the pose has since been
     * improved, so may have the frame's cameras and the body's spheres. May be NULL. */
    void (*learn)(struct pc_pose_method *method, const float *pose, bool is_first, bool is_improved,
                  float *confidences);

    /* Gives each camera's soft mask of the frame just solved. May be NULL. */
    void (*find_odds)(struct pc_pose_method *method, struct pc_log_odds *odds);

    /* Lists all that it remembers between frames. May be NULL. */
    void (*add_to_checkpoint)(struct pc_pose_method *method, struct pc_checkpoint *checkpoint);
    void (*free)(struct pc_pose_method *method);
};
