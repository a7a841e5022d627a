/* Brings the views into line with one another, in place and in colour. align.c derives it. */
#pragma once

#include "deform/patches.h"
#include "methods/texture/heads.h"
#include "methods/texture/views.h"

enum { PC_MOST_BLENDED = 10 };
enum { PC_RUNS_A_PATCH = 2, PC_POINTS_A_PATCH = PC_RUNS_A_PATCH * PC_MAX_LANES };

/* Gains multiply a level plus this, so that they act as offsets in the dark, where flare does. */
static const float PC_BLACK_LEVEL = 12;

/* A run of points on the surface, whatever its pose. One with no weights is never seen. */
struct pc_surface_points {
    int32_t vertices[3][PC_MAX_LANES];
    float weights[3][PC_MAX_LANES];
};

/* One patch in one view. */
struct pc_texture_projection {
    int view;
    pc_vec2 shift; /* in pixels, from where the mesh puts it */
    pc_vec3 gain;
    float priority; /* its say in the reference: see select.c */
    float weight;   /* and in the texture */

    /* How it compared with the others when last looked at: means over the patch's points. */
    float support;            /* of quality, times confidence, times the robust weight */
    float overlap;            /* of that times the other views' share */
    pc_vec3 filmed, agreed;   /* the levels before the gain, and the consensus, both above black */
    float misfit;             /* the variance of its difference from the reference */
    float contrast;           /* the variance of the reference */
    float xx, xy, yy, xr, yr; /* the normal equations of the shift towards that */
};

/* Starts zeroed. */
struct pc_alignment {
    struct pc_patches patches;
    struct pc_patch_blend blend; /* of the mesh's vertices */
    float *areas;                /* of those, when the patches were cut */
    int *order;                  /* of the patches, along a Morton curve: kinder to the cache */
    bool *is_face;               /* for each patch */
    struct pc_surface_points *points; /* PC_RUNS_A_PATCH for each patch */

    struct pc_texture_projections {
        int count;
        struct pc_texture_projection *items; /* by rising view */
        struct pc_projected_patch_points {
            float x[PC_POINTS_A_PATCH], y[PC_POINTS_A_PATCH], quality[PC_POINTS_A_PATCH];
        } * points;
        int blended_count;
        struct pc_texture_projection blended[PC_MOST_BLENDED]; /* the best of them, with weights */
    } * projections;                                           /* for each patch */

    pc_vec3 exposures[PC_MOST_VIEWS]; /* the gain of each view as a whole */
};

/* Cuts a mesh that has normals into patches some pixels wide. `heads` may be NULL. */
void pc_alignment_init(struct pc_alignment *alignment, const struct pc_mesh *mesh, float pixel_size,
                       const struct pc_heads *heads);
void pc_alignment_free(struct pc_alignment *alignment);

/* The views are finished. */
void pc_align_views(struct pc_alignment *alignment, const struct pc_views *views);

/* Lists the views that see a patch. */
PC_DECLARE_KERNEL(pc_project_patch_kernel, const struct pc_views *views,
                  const struct pc_surface_points *points,
                  struct pc_texture_projections *projections);

/* Compares them with their consensus at one level of the pyramids. */
PC_DECLARE_KERNEL(pc_compare_patch_kernel, const struct pc_views *views, int level, float tolerance,
                  struct pc_texture_projections *projections);
