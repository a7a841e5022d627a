/* A kinematic tree: joints, their degrees of freedom (DOFs), and the spheres that approximate the
 * body. Several actors make one skeleton with several roots.
 *
 * A pose is one number for each DOF. At the pose of all zeros the skeleton is at rest, in a frame
 * of its own; a root's DOFs take it into the world. */
#pragma once

#include "base/limits.h"
#include "math/matrix.h"

struct pc_joint {
    char name[PC_NAME_SIZE]; /* "head", or with several actors "anna:head" */
    int parent;              /* an earlier joint, or -1 for a root */
    int root;                /* its actor's */
    pc_vec3 rest;
    int first_dof, dof_count; /* DOFs are in the order of their joints */
    bool is_landmark;         /* the user gives its place at the first frame */
    bool is_trunk;            /* limbs do not pass through its spheres */
    bool is_foot;             /* it may be planted */
    bool is_absent;           /* a root whose actor is not there at the first frame */
    bool is_detected; /* a root whose actor was sized to keypoints, and not to given joints */
};

/* A joint translates by sum(value axis) over its prismatic DOFs, in its parent's frame, and rotates
 * by the Rodrigues vector sum(value axis) over the others. So a ball joint has no order of axes and
 * no gimbal lock. The axes of one kind at one joint are orthonormal. */
struct pc_dof {
    int joint;
    bool is_prismatic;
    pc_vec3 axis;    /* at rest */
    float low, high; /* radians or metres; infinite for a free root */
};

struct pc_sphere {
    int joint;
    pc_vec3 centre; /* at rest */
    float radius;
    pc_vec3 colour; /* red, green and blue, of 0 to 255 */
};

/* Starts zeroed. */
struct pc_skeleton {
    int joint_count, dof_count, sphere_count;
    struct pc_joint *joints;
    struct pc_dof *dofs;
    struct pc_sphere *spheres;
    float *start; /* the pose at the first frame */
};

void pc_skeleton_copy(struct pc_skeleton *to, const struct pc_skeleton *from);
void pc_skeleton_free(struct pc_skeleton *skeleton);

/* Appends to `to` the tree under one root of `from`, with a prefix to each name. */
void pc_append_actor(struct pc_skeleton *to, const struct pc_skeleton *from, int root,
                     const char *prefix);

/* -1 if there is no such joint. */
int pc_find_joint(const struct pc_skeleton *skeleton, const char *name);

/* True if `joint` is `ancestor` or one of its descendants. */
bool pc_in_subtree(const struct pc_skeleton *skeleton, int joint, int ancestor);

/* Copies the DOFs of the actor at `root` from one pose to another. */
void pc_copy_actor_pose(const struct pc_skeleton *skeleton, int root, const float *from, float *to);

/* The longest side of the box round one actor's spheres at rest, for the largest actor: a person's
 * height. Lengths that must suit a dog or a crane too are shares of it. */
float pc_skeleton_size(const struct pc_skeleton *skeleton);

/* What the name of a joint on the left or the right starts with, after its actor's. */
extern const char *const pc_side_prefixes[2][2];

/* 1 for a name such as l_knee or anna:l_knee, -1 for r_knee, else 0. */
int pc_side_of(const char *joint_name);
