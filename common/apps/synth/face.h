/* The front of a face, with holes for the eyes and the mouth, that talks, smiles, blinks and
 * nods. */
#pragma once

#include "mesh/mesh.h"

enum pc_complexion { PC_SKIN_PLAIN, PC_SKIN_MARKERS, PC_SKIN_PATTERN };

/* Where the middle of the head is in the room, and what a picture's shorter side spans there. */
static const pc_vec3 PC_FACE_PLACE = {0, 1.5F, 0};
static const float PC_FACE_SPAN = 0.25F;

/* About the origin, looking along +z. */
void pc_face_build(struct pc_mesh *mesh, float edge);

/* It is at rest at a time of 0. */
void pc_face_pose(const struct pc_mesh *rest, float time, pc_vec3 *positions);
