/* A visual hull from many frames. Each point near the body goes with its nearest bone into each
 * frame, and is carved away if the masks there show it to be empty. A few cameras leave phantom
 * volumes in any one frame, but not the same ones. */
#pragma once

#include "camera/cameras.h"
#include "image/image.h"
#include "mesh/mesh.h"
#include "skeleton/pose_frame.h"

struct pc_posed_masks {
    struct pc_pose_frame pose;
    struct pc_cameras cameras; /* as they are in that frame */
    struct pc_image_set masks; /* binary or soft */
};

/* The hull is in the body's start pose, which is that of frames[origin]. */
void pc_carve_rest_hull(const struct pc_skeleton *body, const struct pc_posed_masks *frames,
                        int frame_count, int origin, struct pc_mesh *hull);
