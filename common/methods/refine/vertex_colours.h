/* Vertex colours from one frame's pictures: the result of pc-colour, and refinement's reference. */
#pragma once

#include "base/options.h"
#include "render/blend.h"

/* The standard deviation of Robertini and others (2017), in metres. */
#define PC_PAPER_SIGMA 0.005F

/* Starts zeroed, but for the first two fields, and serves one set of cameras. */
struct pc_colourer {
    enum pc_method method;
    float radius; /* metres to average over; NaN leaves it to the method */

    int camera_count;
    struct pc_vertex_visibility *visibilities;
    struct pc_blender blender;
};

/* Gives a mesh with normals its colours. The default method blends the cameras. The paper's takes
 * the most frontal one, and for an unseen vertex the nearest seen one. False if no camera sees the
 * mesh, which is then grey, or left alone if it is empty or dwarfs the cameras. For the default
 * method, the pictures need not have been converted. */
bool pc_colour_vertices(struct pc_colourer *colourer, struct pc_mesh *mesh,
                        const struct pc_cameras *cameras, struct pc_image_set *pictures);
void pc_colourer_free(struct pc_colourer *colourer);
