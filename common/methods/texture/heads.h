/* Where a mesh's heads are, for an atlas that gives them more texels. */
#pragma once

#include "mesh/mesh.h"
#include "skeleton/kinematics.h"
#include "skeleton/landmarks.h"

struct pc_head {
    pc_vec3 centre, neck;
    pc_vec3 forward; /* a unit vector, or zero if the face could be on any side */
};

/* Starts zeroed. The caller frees the items. */
struct pc_heads {
    int count;
    struct pc_head *items;
};

/* Each adds those that it finds. Joints are named head and neck, after their actor's prefix. */
void pc_heads_of_bones(struct pc_heads *heads, const struct pc_skeleton *body,
                       const struct pc_bone *bones);
void pc_heads_of_landmarks(struct pc_heads *heads, const struct pc_landmarks *joints);

/* With no joints: the top of each piece that is as tall as a person, if it is as wide as a head. */
void pc_heads_of_shape(struct pc_heads *heads, const struct pc_mesh *mesh, pc_vec3 up);

/* True for a point of the face, or of the whole head if that has no forward. */
bool pc_is_on_face(const struct pc_head *head, pc_vec3 point);
