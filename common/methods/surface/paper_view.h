/* The Surface and Border Gaussians of one camera. */
#pragma once

#include "methods/surface/paper.h"
#include "render/visibility.h"

/* What all cameras share in a round. */
struct pc_paper_round {
    const struct pc_mesh *mesh; /* with normals */
    const pc_vec3 *colours;     /* the vertices', in the hexcone */
    const float *areas;         /* the vertices' */
    float sigma;                /* metres */
    float by_area, by_length;   /* weights of a square metre of surface and a metre of outline */
    struct pc_colour_match match;
};

/* Starts zeroed, and keeps its memory. */
struct pc_paper_surface_view {
    struct pc_point_gaussians probes;
    struct pc_quadtree tree, mask_tree;
    struct pc_image silhouette;
};

/* `visibility` is that of the round's mesh, at full resolution. */
void pc_paper_place_gaussians(struct pc_paper_surface_view *view,
                              const struct pc_paper_round *round, const struct pc_view *input,
                              const struct pc_vertex_visibility *visibility);
void pc_paper_surface_view_free(struct pc_paper_surface_view *view);
