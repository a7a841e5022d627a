/* The outline of the surface: where one camera's picture shows it, with no mask to say so. */
#pragma once

#include "methods/surface/tugs.h"
#include "methods/surface/view.h"
#include "render/contours.h"

/* In the subject's size: a surface farther before or behind an edge is another limb's. */
#define PC_LIMB_DEPTH 0.12F

/* Samples along a line across the outline, half of them on either side. */
enum { PC_BORDER_SAMPLES = 16 };

/* How a search goes. */
struct pc_border_search {
    float size; /* the subject's, in metres */
    float step; /* between samples, in metres */

    /* The powers to which a sample's two kinds of evidence are raised. They are under 1, as
     * neighbouring samples do not err apart. */
    float colour_trust, odds_trust;
};

/* A line for each of PC_MAX_LANES edges of the outline. */
struct pc_border_lines {
    float x[PC_MAX_LANES], y[PC_MAX_LANES], depth[PC_MAX_LANES];
    float step_x[PC_MAX_LANES], step_y[PC_MAX_LANES]; /* outwards, from one sample to the next */
    int32_t colour[PC_MAX_LANES];                     /* the edge's, as a texel */

    /* What is found, in steps: how far out the picture's outline is, and 1 / its variance. */
    float gap[PC_MAX_LANES], precision[PC_MAX_LANES];
};

/* An edge whose middle should lie in a plane. */
struct pc_border {
    int vertices[2];
    pc_vec3 direction;
    float offset, weight;
};

static inline float pc_border_gap(const struct pc_border *border, const pc_vec3 *positions)
{
    pc_vec3 middle = pc_lerp(positions[border->vertices[0]], positions[border->vertices[1]], 0.5F);
    return border->offset - pc_dot(border->direction, middle);
}

/* Starts zeroed. One thread fills it: give each camera its own. */
struct pc_borders {
    int count;
    struct pc_border *items;
    float step;
    struct pc_border_lines *lines;
    struct pc_contours outline;
};

/* Looks up to PC_BORDER_SAMPLES / 2 steps to either side of the mesh's outline.
 * The view's sight has looked at the mesh. */
void pc_find_borders(struct pc_borders *borders, const struct pc_surface_view *view,
                     const struct pc_contour_mesh *contour_mesh, struct pc_border_search search);
void pc_borders_free(struct pc_borders *borders);

/* Adds their tugs, for vertices that may since have moved. */
void pc_borders_tug(const struct pc_borders *borders, const pc_vec3 *positions,
                    const struct pc_tugs *tugs);

PC_DECLARE_KERNEL(pc_border_kernel, struct pc_border_lines *lines,
                  const struct pc_surface_view *view, const struct pc_mesh *mesh, int level,
                  const struct pc_border_search *search);
