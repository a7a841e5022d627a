/* A skeleton, its skin and its motion, as glTF has them. It is bound in the first frame's pose. */
#pragma once

#include "apps/export/export.h"
#include "io/mesh/glb.h"
#include "skeleton/skin.h"

struct pc_armature {
    const struct pc_skeleton *skeleton;
    struct pc_binding *bindings; /* for each vertex */
    int frame_count;
    struct pc_bone *bones; /* for each frame, for each joint */
};

/* At the performance's first frame. A performance without meshes is given a stick figure. */
bool pc_armature_bind(struct pc_armature *armature, struct pc_performance *performance,
                      struct pc_error *err);
void pc_armature_free(struct pc_armature *armature);

void pc_armature_add(struct pc_armature *armature, const struct pc_bone *bones);

/* One actor's joints and motion, for the vertices that `is_own` marks. It fills `skeleton`, which
 * starts zeroed, and refers to it. */
struct pc_armature pc_armature_of_actor(const struct pc_armature *all, int root, const bool *is_own,
                                        int vertex_count, struct pc_skeleton *skeleton);

/* Linear blend skinning, from the bind pose to a frame, and its inverse. */
void pc_armature_skin(const struct pc_armature *armature, int frame, pc_vec3 *points, int count);
void pc_armature_unskin(const struct pc_armature *armature, int frame, pc_vec3 *points, int count);

/* Adds the joints' nodes, a skin, and channels for some frames, whose times are that accessor.
 * Gives the node of that name, which all the joints hang from. */
int pc_armature_write(const struct pc_armature *armature, const char *name, struct pc_span frames,
                      struct pc_glb *glb, json_t *animation, int times);

/* Gives its sampler, which the animation owns. */
json_t *pc_add_channel(json_t *animation, int node, const char *path, int times, int values);

/* x y z w; unless it is the first, in the same hemisphere as the one before it in memory. */
void pc_gltf_quaternion(pc_mat3 r, bool is_first, float *turn);

void pc_gltf_set_pose(json_t *node, struct pc_bone pose);
void pc_gltf_inverse_bind(struct pc_bone bind, float columns[16]);

/* Takes over a node, and animates it by a pose in its parent for each frame. Gives its index. */
int pc_add_moving_node(struct pc_glb *glb, json_t *node, const struct pc_bone *poses,
                       int frame_count, json_t *animation, int times);
