/* Bundle adjustment of lenses, poses, delays and points. It minimises
 *
 *     1/2 sum_observations c^2 log(1 + |project(X + v dt) - pixel|^2 / (c sigma)^2)
 *         + 1/2 sum_parameters ((p - p0) / spread)^2 + the caller's own terms
 *
 *     X   a point, in the world or on a rigid body such as a board
 *     v   its velocity in metres a frame, which is given
 *     dt  how much later than the frame the pixel was exposed: readout . (pixel / size - 1/2) -
 * delay c   the scale of the Cauchy loss, in sigmas p0  a camera parameter's prior value
 *
 * by Levenberg-Marquardt on the sparse normal equations. The caller fixes the world's place and
 * scale, by holding parameters or by priors. The inverse of the same equations says how well each
 * is determined. */
#pragma once

#include "camera/camera_errors.h"
#include "camera/exact.h"
#include "solve/block_equations.h"

struct pc_bundle_camera {
    struct pc_exact_camera camera;
    double delay;      /* in frames, as in offsets.txt, but only what the observations still lack */
    double readout[2]; /* a rolling shutter's frames from left to right, and from top to bottom */
};

/* Takes a body's points to the world; or for a camera that moves, its own frame to the world. */
struct pc_bundle_pose {
    pc_dmat3 rotation;
    pc_dvec3 position;
    bool is_held;
    int block; /* during a solve: a turn in the world about the position, and then a shift */
};

struct pc_bundle_point {
    pc_dvec3 position;
    bool is_held;
    int block; /* during a solve */
};

/* An unknown of the caller's own terms, such as a bone's length. */
struct pc_bundle_value {
    double value;
    bool is_held;
    int block; /* during a solve */
};

/* Poses count from 1, so that 0 is none. */
struct pc_bundle_observation {
    int camera, point;
    int body;      /* the pose of the body that carries the point */
    int viewpoint; /* the pose that a moving camera has here, in place of its own */
    pc_vec2 pixel;
    float sigma;      /* in pixels */
    pc_vec2 normal;   /* of an outline, along which alone the error counts; or 0 */
    pc_vec3 velocity; /* in the world */
    float error;      /* in pixels, after a solve; infinite behind the camera */
};

/* Starts zeroed. */
struct pc_bundle {
    int camera_count, pose_count, point_count, value_count, observation_count;
    struct pc_bundle_camera *cameras, *priors;
    double (*spreads)[PC_CAMERA_PARAMETERS]; /* each prior's: 0 holds, and INFINITY frees */
    struct pc_bundle_pose *poses;
    struct pc_bundle_point *points;
    struct pc_bundle_value *values;
    struct pc_bundle_observation *observations;
    double loss_scale;  /* c; 0 for 2.5 */
    double least_gain;  /* a step that lowers the energy by less is the last; may be 0 */
    bool trusts_sigmas; /* deviations go by them, and not by the errors */

    /* Returns the energy of the caller's own terms, which it adds by pc_bundle_term. May be NULL.
     */
    double (*terms)(void *context, struct pc_bundle *bundle);
    void *context;

    /* During a solve. */
    struct pc_block_equations system;
    int *camera_blocks;
    bool linearises;
};

/* Each returns the number of what it adds. A camera is its own prior, and has every parameter held.
 */
int pc_bundle_add_camera(struct pc_bundle *bundle, const struct pc_exact_camera *camera);
int pc_bundle_add_pose(struct pc_bundle *bundle, pc_dmat3 rotation, pc_dvec3 position,
                       bool is_held);
int pc_bundle_add_point(struct pc_bundle *bundle, pc_dvec3 position, bool is_held);
int pc_bundle_add_value(struct pc_bundle *bundle, double value, bool is_held);
int pc_bundle_observe(struct pc_bundle *bundle, struct pc_bundle_observation observation);
void pc_bundle_free(struct pc_bundle *bundle);

/* Sets the spreads of a camera's parameters from `first` to `last`. */
void pc_bundle_set_spreads(struct pc_bundle *bundle, int camera, enum pc_camera_parameter first,
                           enum pc_camera_parameter last, double spread);

/* Improves all that is not held, by at most so many steps. Sets the errors, and returns the energy.
 */
double pc_bundle_adjust(struct pc_bundle *bundle, int most_steps);

/* For `terms`: adds a residual, in sigmas, under a Cauchy loss of that scale, or INFINITY for a
 * square. Returns its energy. */
double pc_bundle_term(struct pc_bundle *bundle, double residual, double loss_scale,
                      const struct pc_partials *partials, int count);

/* For `terms`: partials by a camera's free parameters, from those by all of them. */
struct pc_partials pc_bundle_camera_partials(const struct pc_bundle *bundle, int camera,
                                             const double derivatives[PC_CAMERA_PARAMETERS]);

static inline struct pc_partials pc_point_partials(const struct pc_bundle_point *point,
                                                   pc_dvec3 derivative)
{
    return (struct pc_partials){point->block, {derivative.x, derivative.y, derivative.z}};
}
