/* What every tracker offers: it takes frames one after another, and estimates the subject in each.
 * tracking/run.h has the loop. */
#pragma once

#include "base/warnings.h"
#include "camera/cameras.h"
#include "io/file/checkpoint.h"
#include "tracking/frame.h"

/* The subject in one frame. It points into the tracker, and holds until the next step. */
struct pc_estimate {
    const float *pose, *confidences; /* for each DOF and each joint of the body, if there is one */
    const pc_vec3 *positions;        /* of the template's vertices, if there is one */
    const struct pc_keypoints *keypoints; /* for each view, from a detector */
    const struct pc_image_set *masks;
    bool is_unfinished; /* the positions are yet to go through the tracker's `finish` */
};

/* How a frame relates to those before it. */
enum pc_continuity {
    PC_FIRST_FRAME, /* the template or the body's start stands for it, and nothing is learnt yet */
    PC_NEXT_FRAME,
    PC_RESTARTED, /* the subject's appearance is known and its place is given; its motion is not */
};

/* The first member of a tracker's own struct. */
struct pc_tracker {
    bool (*step)(struct pc_tracker *tracker, const struct pc_frame *frame,
                 struct pc_estimate *estimate, struct pc_error *err);

    /* Puts the subject there for the next step, as after a repair. No confidences are given, and a
     * tracker with a body may get no positions. */
    void (*restart)(struct pc_tracker *tracker, const struct pc_estimate *start);

    /* Work on a copy of an estimate's positions that no step depends on, and so may run beside the
     * next. May be NULL. */
    void (*finish)(struct pc_tracker *tracker, pc_vec3 *positions);

    /* Rebuilds what derives from a checkpoint that has been loaded. May be NULL. */
    void (*resume)(struct pc_tracker *tracker);

    /* The cameras as it has refined them, and perhaps a remark to free. May be NULL. */
    const struct pc_cameras *(*refined_cameras)(const struct pc_tracker *tracker, char **remark);

    /* Hands over its warnings about the frames since it was last asked. May be NULL. */
    struct pc_warnings (*take_warnings)(struct pc_tracker *tracker);
    void (*free)(struct pc_tracker *tracker);

    /* What it follows; either may be NULL. Meshes are written with all that the template has but
     * its positions and normals. */
    const struct pc_skeleton *body;
    const struct pc_mesh *template;
    const char *template_name;                      /* for messages */
    const struct pc_keypoint_names *keypoint_names; /* of a detector */
    bool allows_gaps;                               /* between the frames of one run */
    bool is_idle;                                   /* it has no more use for the views */
    struct pc_checkpoint checkpoint;

    /* Kept by the functions below, for the tracker to read. */
    enum pc_continuity continuity;
    int last_frame;
    const char *resumed_from;
    bool backwards, has_stepped;
};

/* Fails unless the frame follows the last one, or is that of a restart. */
bool pc_tracker_step(struct pc_tracker *tracker, const struct pc_frame *frame,
                     struct pc_estimate *estimate, struct pc_error *err);

bool pc_tracker_resume(struct pc_tracker *tracker, const char *checkpoint, struct pc_error *err);
void pc_tracker_restart(struct pc_tracker *tracker, int frame, const struct pc_estimate *start);
void pc_tracker_free(struct pc_tracker *tracker); /* accepts NULL */
