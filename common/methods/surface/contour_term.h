/* The contour term: where one camera's picture shows the mesh's occluding contour, with or without
 * a mask. */
#pragma once

#include "deform/vertex_terms.h"
#include "methods/surface/view.h"
#include "render/contours.h"

/* In the subject's size: a surface farther before or behind an edge is another limb's. */
#define PC_LIMB_DEPTH 0.12F

/* Samples on a search line across the contour, half of them on either side. */
enum { PC_SEARCH_LINE_SAMPLES = 16 };

/* The parameters of a search. */
struct pc_contour_search {
    float size; /* the subject's, in metres */
    float step; /* between samples, in metres */
    int stride; /* one edge is searched from, and stands, for so many */

    /* The exponents of a sample's two kinds of evidence. They are under 1, as neighbouring samples
     * are correlated. */
    float colour_weight, odds_weight;
};

/* A search line for each of PC_MAX_LANES contour edges. */
struct pc_search_lines {
    float x[PC_MAX_LANES], y[PC_MAX_LANES], depth[PC_MAX_LANES];
    float step_x[PC_MAX_LANES], step_y[PC_MAX_LANES]; /* outwards, from one sample to the next */
    int32_t colour[PC_MAX_LANES];                     /* the edge's, as a texel */

    /* The result, in steps: how far out the picture's contour is, and 1 / its variance. */
    float residual[PC_MAX_LANES], precision[PC_MAX_LANES];
};

/* An edge whose middle should lie in a plane. */
struct pc_contour_match {
    int vertices[2];
    pc_vec3 direction;
    float offset, weight;
};

static inline float pc_contour_residual(const struct pc_contour_match *match,
                                        const pc_vec3 *positions)
{
    pc_vec3 middle = pc_lerp(positions[match->vertices[0]], positions[match->vertices[1]], 0.5F);
    return match->offset - pc_dot(match->direction, middle);
}

/* Starts zeroed. One thread fills it: give each camera its own. */
struct pc_contour_matches {
    int count;
    struct pc_contour_match *items;
    float step;
    struct pc_search_lines *lines;
    struct pc_contours contours;
};

/* Searches PC_SEARCH_LINE_SAMPLES / 2 steps to either side of the mesh's contour. The mesh is as
 * the view exposed it, and the view's visibility is that mesh's. The matches are for the frame's
 * own time. */
void pc_match_contours(struct pc_contour_matches *matches, const struct pc_surface_view *view,
                       const struct pc_contour_mesh *contour_mesh, struct pc_contour_search search);
void pc_contour_matches_free(struct pc_contour_matches *matches);

/* Linearises the term at `positions`, which may have moved since the search. */
void pc_add_contour_term(const struct pc_contour_matches *matches, const pc_vec3 *positions,
                         const struct pc_vertex_terms *terms);

PC_DECLARE_KERNEL(pc_search_line_kernel, struct pc_search_lines *lines,
                  const struct pc_surface_view *view, const struct pc_mesh *mesh, int level,
                  const struct pc_contour_search *search);
