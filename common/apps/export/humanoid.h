/* One actor's skeleton as game engines want it: Mixamo's bones under a root, in a T pose that
 * stands at the origin, with +y up, the face along +z and the left hand towards +x. */
#pragma once

#include "skeleton/skin.h"

/* The bones of a limb, from its first. */
enum { PC_SHOULDER, PC_ARM, PC_FORE_ARM, PC_PALM, PC_KNUCKLE, PC_ARM_BONES };
enum { PC_UP_LEG, PC_LEG, PC_ANKLE, PC_TOE_BASE, PC_TOE_END, PC_LEG_BONES };

/* A parent comes before its children, and the left limb before the right. */
enum {
    PC_ROOT,
    PC_HIPS,
    PC_SPINE,
    PC_SPINE1,
    PC_SPINE2,
    PC_NECK_BONE,
    PC_HEAD_BONE,
    PC_HEAD_TOP,
    PC_ARMS,
    PC_LEGS = PC_ARMS + 2 * PC_ARM_BONES,
    PC_HUMANOID_BONES = PC_LEGS + 2 * PC_LEG_BONES
};

struct pc_humanoid {
    /* At rest in the T pose, so a bone's world_from_rest is its rotation from there. */
    struct pc_joint joints[PC_HUMANOID_BONES];
    pc_mat3 rest_from_bone[PC_HUMANOID_BONES]; /* a bone's own +y points at its child */

    int sources[PC_HUMANOID_BONES]; /* the tracked body's joint whose bone carries each */
    struct pc_bone *t_pose;         /* for each joint of that body; only this actor's are set */
};

/* For the actor at `root`, who is the `number`th, from 0. Fails if the actor lacks the joints of
 * the built-in human. Free it even then. */
bool pc_humanoid_init(struct pc_humanoid *humanoid, const struct pc_skeleton *body, int root,
                      int number, struct pc_error *err);
void pc_humanoid_free(struct pc_humanoid *humanoid);

/* Turns a hand of the T pose about x. */
void pc_humanoid_roll(struct pc_humanoid *humanoid, const struct pc_skeleton *body, int wrist,
                      float angle);

/* Moves the T pose up, to stand on a sole that was at -height. */
void pc_humanoid_raise(struct pc_humanoid *humanoid, const struct pc_skeleton *body, float height);

/* A binding to the body's joints as one to the bones, for a vertex at `point` in the T pose. */
struct pc_binding pc_humanoid_bind(const struct pc_humanoid *humanoid,
                                   const struct pc_skeleton *body, const struct pc_binding *given,
                                   pc_vec3 point);

/* The bones for a pose of the body. The root bone stays at the origin. */
void pc_humanoid_follow(const struct pc_humanoid *humanoid, const struct pc_bone *tracked,
                        struct pc_bone *bones);

/* Sets the positions from `first`, whose own is kept, to before `end`, by the rotations. */
void pc_humanoid_place(const struct pc_humanoid *humanoid, int first, int end,
                       struct pc_bone *bones);

/* The skinning transforms from the T pose. */
void pc_humanoid_transforms(const struct pc_humanoid *humanoid, const struct pc_bone *bones,
                            struct pc_bone_transform *transforms);
