/* The Surface Gaussians' size and colours: each vertex as the most direct camera sees it. */
#pragma once

#include "math/csr.h"
#include "render/visibility.h"

/* The standard deviation of Robertini and others (2017), in metres. */
#define PC_PAPER_SIGMA 0.005F

/* Scratch space, which starts zeroed. */
struct pc_colourer {
    struct pc_csr corners;
    bool *coloured;
    int *queue;
};

/* Gives the mesh colours: the mean of the pixels within `sigma` metres of each vertex. A vertex
 * that no camera sees takes the colour of the nearest that one does; a piece with none is grey. */
void pc_colour_vertices(struct pc_colourer *colourer, struct pc_mesh *mesh,
                        const struct pc_cameras *cameras,
                        const struct pc_vertex_visibility *visibilities,
                        const struct pc_image_set *pictures, float sigma);
void pc_colourer_free(struct pc_colourer *colourer);
