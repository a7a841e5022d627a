/* A way to fit a rigged template to one frame after another. */
#pragma once

#include "camera/cameras.h"
#include "image/log_odds.h"
#include "io/file/checkpoint.h"
#include "skeleton/skin.h"
#include "tracking/frame.h"

/* An arriving actor is there in this frame, and was not in the last. */
enum pc_presence { PC_PRESENT, PC_ARRIVING, PC_ABSENT };

struct pc_surface_task {
    const struct pc_frame *frame;   /* each view has a picture, and may have a mask */
    const struct pc_log_odds *odds; /* the pose stage's, for each camera; may be NULL */
    bool is_first;                  /* the frame that the template stands for */
    bool is_restart;                /* there is no last frame to go on from */
    const pc_vec3 *given;           /* then perhaps where the skin's vertices are */

    /* For each root joint; NULL if all are present. An absent actor keeps the pose that is given.
     */
    const enum pc_presence *presence;
};

/* The first member of a method's own struct. The skin, which is welded, outlives it. It projects
 * with each frame's cameras. */
struct pc_surface_method {
    /* `pose` comes in as the pose stage found it, and is improved. Fills the vertices' positions.
     * Returns the share, from 0 to 1, of the surface in sight that looks as it should, or NaN if
     * everyone is absent. */
    float (*solve)(struct pc_surface_method *method, const struct pc_surface_task *task,
                   float *pose, pc_vec3 *positions);

    /* For a method that refines the cameras; otherwise both are NULL. The first copies a frame's
     * views with the refinement so far. The second is as in tracking/tracker.h. */
    void (*correct_views)(const struct pc_surface_method *method, const struct pc_frame *frame,
                          struct pc_view *views);
    const struct pc_cameras *(*refined_cameras)(const struct pc_surface_method *method,
                                                char **remark);

    /* Lists all that it remembers between frames. May be NULL. */
    void (*add_to_checkpoint)(struct pc_surface_method *method, struct pc_checkpoint *checkpoint);
    void (*free)(struct pc_surface_method *method);
};
