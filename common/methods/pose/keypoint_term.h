/* The keypoint term: the body's markers should lie on the rays through their keypoints. A
 * detector's knee is not quite ours, so each marker has an offset on its bone, which is learnt. */
#pragma once

#include "io/file/checkpoint.h"
#include "skeleton/markers.h"
#include "skeleton/normal_equations.h"
#include "tracking/frame.h"

struct pc_marker_ray {
    int marker, camera;
    pc_vec2 pixel;
    pc_vec3 origin, direction; /* moved back by the marker's motion since the frame's time */
    float confidence;
};

struct pc_keypoint_term {
    const struct pc_skeleton *body;
    float size; /* the body's */
    int marker_count;
    struct pc_marker *markers;
    int *mirrors; /* the marker on the other side, or itself */
    struct pc_marker_offset {
        pc_mat3 normal; /* the decaying normal equations of the offset, at rest */
        pc_vec3 sum, offset;
    } * offsets;

    bool has_moving_cameras;
    int ray_count; /* of this frame, actor by actor and then camera by camera */
    struct pc_marker_ray *rays;
};

void pc_keypoint_term_init(struct pc_keypoint_term *term, const struct pc_skeleton *body);
void pc_keypoint_term_free(struct pc_keypoint_term *term);

/* Takes in a frame's keypoints, if it has any. A person's name there is the actor's. */
void pc_keypoint_term_set_frame(struct pc_keypoint_term *term, const struct pc_frame *frame);

/* Moves one camera's rays, given what its exposure adds to each bone. */
void pc_keypoint_term_shift_rays(struct pc_keypoint_term *term, const struct pc_frame *frame,
                                 int camera, const struct pc_bone *bone_shifts);

/* Swaps left and right in a camera's arms or legs where they clearly suit the pose better so. */
void pc_keypoint_term_match_sides(struct pc_keypoint_term *term, const struct pc_bone *bones);

/* The energy, with a loss whose scale is `widening` times the usual. Adds it to the equations. */
double pc_keypoint_energy(const struct pc_keypoint_term *term, float widening,
                          struct pc_normal_equations *equations);

/* From a ray's marker to the nearest point of the ray. */
pc_vec3 pc_marker_residual(const struct pc_keypoint_term *term, const struct pc_bone *bones,
                           const struct pc_marker_ray *ray);

static inline int pc_ray_root(const struct pc_keypoint_term *term, const struct pc_marker_ray *ray)
{
    return term->body->joints[term->markers[ray->marker].joint].root;
}

/* Moves the offsets towards this pose's residuals. `trust` is 0 to 1 for each joint, and the pose
 * counts for so many seconds. */
void pc_keypoint_term_learn(struct pc_keypoint_term *term, const struct pc_bone *bones,
                            const float *trust, float seconds);
