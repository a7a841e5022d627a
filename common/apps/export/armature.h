/* A skeleton, its skin and its motion, as glTF has them. It is bound in the first frame's pose. */
#pragma once

#include "apps/export/export.h"
#include "apps/export/gltf_keys.h"
#include "io/file/spool.h"
#include "skeleton/skin.h"

struct pc_armature {
    const struct pc_skeleton *skeleton;
    struct pc_binding *bindings;      /* for each vertex */
    struct pc_bone *bind_pose, *pose; /* the second is that of the frame last read */

    /* The motion waits on disk. An actor's is among that of the whole cast. */
    struct pc_spool frames;
    const struct pc_armature *cast;
    int *cast_joints;
    struct pc_error *err;
};

/* At the performance's first frame. A performance without meshes is given a stick figure.
 * `err` also gets any later failure of the disk. */
bool pc_armature_bind(struct pc_armature *armature, struct pc_performance *performance,
                      struct pc_error *err);
void pc_armature_free(struct pc_armature *armature);

void pc_armature_add(struct pc_armature *armature, const struct pc_bone *bones);

/* One actor's joints and motion, for the vertices that `is_own` marks. It fills `skeleton`, which
 * starts zeroed, and refers to it and to `all`. */
struct pc_armature pc_armature_of_actor(const struct pc_armature *all, int root, const bool *is_own,
                                        int vertex_count, struct pc_skeleton *skeleton);

/* Linear blend skinning, from the bind pose to a frame, and its inverse. */
void pc_armature_skin(const struct pc_armature *armature, int frame, pc_vec3 *points, int count);
void pc_armature_unskin(const struct pc_armature *armature, int frame, pc_vec3 *points, int count);

/* Adds the joints' nodes, a skin, and channels for some frames, whose times are that accessor.
 * Gives the node of that name, which all the joints hang from. */
int pc_armature_write(const struct pc_armature *armature, const char *name, struct pc_span frames,
                      struct pc_glb *glb, int times);

void pc_gltf_inverse_bind(struct pc_bone bind, float columns[16]);
