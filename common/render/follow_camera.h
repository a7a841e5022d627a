/* A virtual camera that keeps a moving subject in frame. It smooths its motion causally. */
#pragma once

#include "camera/camera.h"
#include "mesh/mesh.h"

/* Starts zeroed, but for the first group. */
struct pc_follow_camera {
    pc_vec3 up;
    pc_vec3 front;          /* from the subject towards the camera at an angle of 0 */
    float angle, elevation; /* in degrees: anticlockwise seen from above, and up from level */
    float orbit;            /* degrees added to the angle with each frame */
    int width, height;

    int frame_count;
    pc_vec3 target;
    float distance;
};

/* The camera for the next frame, which sees every vertex of the mesh. It must have some. */
struct pc_camera pc_follow_camera_step(struct pc_follow_camera *follow, const struct pc_mesh *mesh);
