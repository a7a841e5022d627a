/* A body in its start pose, less its clothes: the bones, and the spheres that lie along them. */
#pragma once

#include "skeleton/dummy.h"
#include "skeleton/posture.h"

struct pc_shaft {
    int joint; /* that turns it */
    pc_vec3 from, to;
};

struct pc_flesh {
    const struct pc_skeleton *body;
    float size;
    int shaft_count, ball_count;
    struct pc_shaft *shafts;
    struct pc_ball *balls;
    int *carriers;   /* for each ball, its joint */
    bool *is_draped; /* and whether it shares a garment with another limb, as in a skirt */
};

/* The body must outlive it. There is at least one ball. */
void pc_flesh_make(struct pc_flesh *flesh, const struct pc_skeleton *body,
                   const struct pc_dummy *dummy);
void pc_flesh_free(struct pc_flesh *flesh);

/* The point nearest to `point` on the shafts of one joint; not finite if it has none. */
pc_vec3 pc_flesh_spine(const struct pc_flesh *flesh, int joint, pc_vec3 point);

static inline bool pc_share_a_limb(const struct pc_skeleton *body, int a, int b)
{
    return pc_hangs_from(body, a, b) || pc_hangs_from(body, b, a);
}

/* True for a hand, a foot or a head: the last part of a limb that has spheres. */
bool pc_is_extremity(const struct pc_skeleton *body, int joint);
