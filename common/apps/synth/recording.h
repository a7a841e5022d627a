/* The state of a take being written, shared by the code for its pictures and for its meshes. */
#pragma once

#include <limits.h>

#include "apps/synth/take.h"
#include "apps/synth/tracking_error.h"
#include "apps/synth/view.h"
#include "camera/cameras.h"
#include "io/video/picture_sink.h"

/* One camera and its files. */
struct pc_recorder {
    struct pc_synth_view view;
    bool is_limbless, moves;
    struct pc_camera set_up; /* as it is calibrated */
    struct pc_image picture, mask;
    struct pc_picture_sink *video, *masks, *true_masks;
    struct pc_error err;
};

struct pc_recording {
    const struct pc_synth_params *params;
    const char *folder;
    struct pc_cameras cameras;
    struct pc_recorder *recorders;
    struct pc_scene scene;
    struct pc_lighting lighting;
    struct pc_sensor sensor;
    struct pc_writer *joints, *paths;
    struct pc_tracking_error tracking_error;
    struct pc_mesh limbless; /* the scene without a forearm, if some camera wants that */
    bool *is_kept;           /* in that, for each vertex; else NULL */
    int limb_vertices;       /* how many it lacks */
};

/* One that was cut short is still longer than the system allows, so opening it fails. */
struct pc_path {
    char text[PATH_MAX + 1];
};

/* A path in the take, whose folder is made. */
PC_PRINTF(3)
struct pc_path pc_recording_path(const struct pc_recording *recording, struct pc_error *err,
                                 const char *format, ...);

/* Each leaves a failure in the recorder's own error, so that cameras can run side by side. */
void pc_recorder_open(const struct pc_recording *recording, int camera);
void pc_recorder_write(const struct pc_recording *recording, int camera);
void pc_recorder_finish(struct pc_recorder *recorder);
