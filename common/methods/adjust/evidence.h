/* What the footage says of the cameras, gathered in one bundle. Keypoints come first, then sections
 * of limbs, and then patches of the floor. */
#pragma once

#include "bundle/bundle.h"
#include "methods/adjust/samples.h"

/* Errors go together from frame to frame and from one place on a body to the next. So every sigma
 * is this many times what one observation errs by, and the loss's scale is as much less. */
#define PC_CORRELATION 3.0F

struct pc_evidence {
    struct pc_bundle bundle;
    const struct pc_clock *clock;
    float size; /* a person's, in metres */

    /* Where the keypoints' points and observations end, and where the limbs' do. */
    struct pc_evidence_mark {
        int points, observations;
    } keypoints, limbs;

    /* Outlines leave a section free to slide along its limb, and two views of it along their
     * line of sight. In those directions it is tied to where the keypoints have it. */
    struct pc_anchor {
        pc_dvec3 position, directions[2];
    } * anchors;

    /* A moving camera's path is good only to some pixels, and errs alike for all the limbs in a
     * frame. So each of its poses may move a little from the given one, which is kept here by the
     * pose's number. */
    struct pc_viewpoint {
        int frame, camera;
        struct pc_bundle_pose given;
    } * viewpoints;
};

/* The bundle gets these cameras, with the clock's readouts, and the samples' keypoints. */
void pc_evidence_init(struct pc_evidence *evidence, const struct pc_exact_cameras *exact,
                      const struct pc_cameras *cameras, const struct pc_clock *clock,
                      const struct pc_samples *samples);
void pc_evidence_free(struct pc_evidence *evidence);

/* Adds an observation of a moving point, less what the view's known lag accounts for. Its sigma is
 * that of one observation. */
void pc_evidence_observe(struct pc_evidence *evidence, int frame, const struct pc_camera *camera,
                         struct pc_bundle_observation observation);

/* Returns the number of a new point, which its observations follow at once. `sight` is 0 if
 * they fix its depth. */
int pc_evidence_add_section(struct pc_evidence *evidence, pc_vec3 position, pc_vec3 axis,
                            pc_vec3 sight);

/* After a solve, gives the limbs and the floor each the sigmas that their errors show. */
void pc_evidence_weigh(struct pc_evidence *evidence);

/* The bundle's cameras as they are now. The set starts zeroed, and the caller frees it. */
void pc_evidence_cameras(const struct pc_evidence *evidence, struct pc_cameras *cameras);

static inline float pc_pixels_per_metre(const struct pc_camera *camera, pc_vec3 point)
{
    return pc_camera_focal(camera) / pc_distance(point, camera->centre);
}
