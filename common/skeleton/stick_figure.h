/* A skeleton as a mesh of coloured rods and balls, to be drawn like any other. */
#pragma once

#include "mesh/mesh.h"
#include "skeleton/skeleton.h"

/* The joint whose bone moves one of the figure's vertices. */
int pc_stick_joint(const struct pc_skeleton *skeleton, int vertex);

/* Left is blue, right is amber and the rest is white; all turn red as confidence (0 to 1, for each
 * joint) falls. The colours are lit from `up`. Every pose gives the same triangles. */
void pc_stick_figure(const struct pc_skeleton *skeleton, const pc_vec3 *places,
                     const float *confidences, pc_vec3 up, struct pc_mesh *mesh);
