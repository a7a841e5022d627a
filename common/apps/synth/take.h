/* Renders a synthetic performance into a take, with the ground truth beside it. See pc-synth(1). */
#pragma once

#include "apps/synth/camera_motion.h"
#include "apps/synth/room.h"
#include "apps/synth/scene.h"
#include "apps/synth/sensor.h"
#include "base/progress.h"

/* What a take may be given, besides its calibration. */
// clang-format off
enum pc_synth_part {
    PC_GIVE_VIDEO, PC_GIVE_IMAGES, PC_GIVE_PLATES, PC_GIVE_MASKS, PC_GIVE_TEMPLATE, PC_GIVE_JOINTS,
    PC_GIVE_COARSE, PC_GIVE_SCANS, PC_GIVE_POINTS, PC_GIVE_CLICKS, PC_SYNTH_PARTS,
};
// clang-format on

enum pc_picture_format { PC_FORMAT_TIF, PC_FORMAT_PNG };

struct pc_synth_params {
    struct pc_scene_params scene;
    struct pc_sensor_params sensor;
    struct pc_camera_motion_params camera_motion;
    struct pc_span frames; /* of the performance; the take counts them from 0 */
    float rate, speed;
    int views, width, height;
    float distortion;
    enum pc_lens_model lens;
    bool shadows;
    float clouds; /* the most overcast that it gets: see apps/synth/lighting.h */

    bool gives[PC_SYNTH_PARTS];
    enum pc_picture_format format; /* of images/ and plates/ */
    bool mask_shadows;
    const char *limbless_cameras; /* NULL, or names such as "cam1,cam3" */
    float scan_noise;
    float click_noise;         /* in pixels */
    float slide, coarse_error; /* of coarse/, in metres: see apps/synth/tracking_error.h */
};

/* The relief is NaN, which stands for the shape's own. The size and the parts are left unset. */
struct pc_synth_params pc_synth_defaults(enum pc_scene_shape shape);

/* Reads a list such as "video,plates". */
bool pc_parse_synth_parts(const char *list, bool gives[PC_SYNTH_PARTS], struct pc_error *err);

/* The folder may exist, but must hold no part of a take. */
bool pc_synthesise_take(const struct pc_synth_params *params, const char *folder,
                        struct pc_progress *progress, struct pc_error *err);
