/* Body proxy: the bones in the start pose and the spheres along them, without those of clothes. */
#pragma once

#include "skeleton/kinematics.h"
#include "skeleton/template_sdf.h"

struct pc_bone_segment {
    int joint; /* that rotates it */
    pc_vec3 from, to;
};

/* An arm on a clavicle, each as its joint. */
struct pc_shoulder {
    int clavicle, arm, elbow;
};

struct pc_body_proxy {
    const struct pc_skeleton *body;
    float size;
    struct pc_kinematics start;
    int segment_count, ball_count, shoulder_count;
    struct pc_shoulder *shoulders;
    struct pc_bone_segment *segments;
    struct pc_ball *balls;
    int *ball_joints;     /* for each ball, its joint */
    bool *shares_garment; /* and whether it shares a garment with another limb, as in a skirt */
};

/* The body must outlive it. There is at least one ball. */
void pc_body_proxy_make(struct pc_body_proxy *proxy, const struct pc_skeleton *body,
                        const struct pc_template_sdf *sdf);
void pc_body_proxy_free(struct pc_body_proxy *proxy);

/* The point nearest to `point` on the segments of one joint; not finite if it has none. */
pc_vec3 pc_nearest_on_bone(const struct pc_body_proxy *proxy, int joint, pc_vec3 point);

static inline bool pc_share_a_limb(const struct pc_skeleton *body, int a, int b)
{
    return pc_in_subtree(body, a, b) || pc_in_subtree(body, b, a);
}

/* True for a hand, a foot or a head: the last part of a limb that has spheres. */
bool pc_is_extremity(const struct pc_skeleton *body, int joint);
