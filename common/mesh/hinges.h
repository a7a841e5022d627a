/* Hinges: the edges between two triangles, and the dihedral angles at them. */
#pragma once

#include "mesh/mesh.h"

struct pc_hinge {
    int vertices[4];  /* the edge as the first triangle runs along it, then each one's far corner */
    int triangles[2]; /* the second runs the other way */
};

/* Starts zeroed. */
struct pc_hinges {
    int count;
    struct pc_hinge *items;
};

/* From the topology alone. An open edge has no hinge, and nor has one between triangles that are
 * wound against each other. */
void pc_find_hinges(struct pc_hinges *hinges, const struct pc_mesh *mesh);

/* The turn from the first triangle's normal to the second's, from -pi to pi: 0 where the surface is
 * flat or a triangle has no area, and positive on a ridge. */
float pc_hinge_angle(const struct pc_hinge *hinge, const pc_vec3 *positions);
float pc_hinge_cosine(const struct pc_hinge *hinge, const pc_vec3 *positions); /* much quicker */

/* Of that angle, by each of the four vertices. False if a triangle has no area. */
bool pc_hinge_gradient(const struct pc_hinge *hinge, const pc_vec3 *positions, pc_vec3 gradient[4]);
