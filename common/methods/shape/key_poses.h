/* Choosing the frames from which a body's shape is found, by its poses alone. An outline shows a
 * limb's girth in one direction, so a frame adds what it shows of each sphere from a new side. */
#pragma once

#include "camera/cameras.h"
#include "image/image.h"
#include "math/thinning.h"
#include "skeleton/pose_frame.h"

enum { PC_MOST_KEY_POSES = 128 };

/* Poses spread evenly over a stream of any length. Starts zeroed, but for the body. */
struct pc_key_poses {
    const struct pc_skeleton *body;

    int origin;            /* the first frame offered, which is always kept */
    struct pc_span frames; /* round all that were offered */
    struct pc_thinning thinning;
    int count;
    struct pc_key_pose {
        struct pc_pose_frame pose;
        float *speeds; /* of the spheres, in metres a frame */
    } items[PC_MOST_KEY_POSES];
    struct pc_pose_frame last;
};

void pc_key_poses_offer(struct pc_key_poses *keys, const struct pc_pose_frame *pose);

/* Keeps at most so many, by rising frames. */
void pc_key_poses_choose(struct pc_key_poses *keys, const struct pc_cameras *cameras, int most);
void pc_key_poses_free(struct pc_key_poses *keys);

/* The part of a camera's picture that holds the actors, with room for clothes and for the network's
 * crops. */
struct pc_window pc_actors_window(const struct pc_skeleton *body, const struct pc_pose_frame *pose,
                                  const struct pc_camera *camera);
