/* Where one camera stands from another, and how late it is, from the people whom both see. */
#pragma once

#include "camera/camera.h"
#include "methods/locate/tracklets.h"

struct pc_relative_pose {
    pc_mat3 rotation; /* the first camera's frame from the second's */
    pc_vec3 centre;   /* the second's in the first's frame, in metres if the people are adults */
    float delay;      /* of the second, in frames */
    float fit;        /* 0 to 1: the share of the keypoints that then make a person */
    float rival_fit;  /* the best at another delay */
    float parallax;   /* the sine of the angle between the cameras, at the people */
};

/* Uses only the cameras' lenses. The fit is 0 if they share nobody. */
struct pc_relative_pose pc_find_relative_pose(const struct pc_camera *first,
                                              const struct pc_tracklets *first_people,
                                              const struct pc_camera *second,
                                              const struct pc_tracklets *second_people);
