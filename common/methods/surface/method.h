/* A way to fit a rigged template to one frame after another. */
#pragma once

#include "camera/cameras.h"
#include "image/log_odds.h"
#include "io/file/checkpoint.h"
#include "skeleton/skin.h"

struct pc_surface_task {
    const struct pc_image_set *pictures, *masks; /* the masks may be NULL */
    const struct pc_log_odds *odds; /* the pose stage's, for each camera; may be NULL */
    bool is_first;                  /* the frame that the template stands for */
    bool is_restart;                /* there is no last frame to go on from */
    const pc_vec3 *given;           /* then perhaps where the skin's vertices are */
};

/* The first member of a method's own struct. The skin, which is welded, and the rig outlive it. */
struct pc_surface_method {
    /* `pose` comes in as the pose stage found it, and is improved. Fills the vertices' positions.
     * Returns the share, from 0 to 1, of the surface in sight that looks as it should. */
    float (*solve)(struct pc_surface_method *method, const struct pc_surface_task *frame,
                   float *pose, pc_vec3 *positions);

    /* Lists all that it remembers between frames. May be NULL. */
    void (*list_state)(struct pc_surface_method *method, struct pc_checkpoint *state);
    void (*free)(struct pc_surface_method *method);
};
