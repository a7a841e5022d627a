/* The default refinement, by multi-view photo-consistency within each frame. photo_method.c has the
 * energy. */
#pragma once

#include "methods/refine/mesh_levels.h"
#include "methods/refine/photo_views.h"
#include "methods/refine/shading.h"
#include "methods/refine/sliding.h"
#include "methods/refine/sweep.h"
#include "render/blend.h"
#include "render/silhouette_match.h"

struct pc_photo_params {
    float range;     /* metres to search along the normal; 0 takes it from the subject's size */
    float stiffness; /* a multiple of the usual */
    float shading;   /* weight of the folds that shading shows; 0 leaves them out */
    float sliding;   /* weight of the reference colours against sliding; 0 leaves it alone */
    float smoothing; /* over time, in frames: see methods/refine/temporal_filter.h */
};

struct pc_photo_params pc_photo_defaults(void);

/* Starts zeroed, but for the parameters. */
struct pc_photo_method {
    struct pc_photo_params params;
    struct pc_mesh_levels levels;
    struct pc_photo_views views;
    struct pc_contours *contours;
    float *contour_heights; /* when those were matched */
    struct pc_triangle_terms *terms;
    struct pc_triangle_colour *triangle_colours;
    float noise, *squared_residuals;
    struct pc_sweep sweep;
    struct pc_appearance appearance;
    struct pc_shading shading;
    struct pc_sliding sliding;
    struct pc_blender blender;
    int scratch_size;
    float *scratch; /* so many for each thread */
};

struct pc_photo_frame {
    const struct pc_cameras *cameras;
    struct pc_image_set *pictures;
    const struct pc_image_set *masks; /* may be NULL */
    const struct pc_mesh *coarse;     /* with normals */
    const struct pc_subdivision *stencil;
    const bool *movable;                   /* for each vertex after subdivision */
    const pc_colour *reference;            /* for each coarse vertex; needed only against sliding */
    const struct pc_vertex_shifts *shifts; /* of those after subdivision; may be NULL */
};

/* The refined surface, subdivided, with colours on its mesh. Valid until the next call. */
const struct pc_displacement_map *pc_photo_refine(struct pc_photo_method *method,
                                                  const struct pc_photo_frame *frame);
void pc_photo_method_free(struct pc_photo_method *method);
