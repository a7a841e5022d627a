/* The photo-consistency term: how far the cameras differ about the colour of the displaced surface.
 * photo_method.c has the whole energy. */
#pragma once

#include "camera/camera.h"
#include "image/pyramid.h"
#include "methods/refine/triangle_batches.h"

enum { PC_SWEEP_STEPS = 16, PC_SWEEP_MIDDLE = 8 };

struct pc_photo_view {
    const struct pc_camera *camera;
    struct pc_pyramid pyramid;
    float level_offset;    /* how many levels finer than a typical camera's its pixels are */
    float *weights;        /* for each vertex: 0 if unseen, 1 if seen well */
    const pc_vec3 *shifts; /* for each vertex, as in methods/refine/exposure.h; or NULL */
    bool is_usable;
};

struct pc_photo_consistency {
    const struct pc_displacement_map *map;
    const struct pc_triangle_batches *batches;
    int view_count;
    const struct pc_photo_view *views;
    int level;           /* of the pyramids */
    float noise;         /* grey levels by which cameras differ anyway */
    float slack;         /* units by which an edge may be out of place and still count in full */
    float stride;        /* units between a sweep's steps */
    float hessian_share; /* multiplies the Gauss-Newton Hessian */
};

/* A triangle's mean colour in luma and chroma, the sum of its view weights, and its mean |r|^2. */
struct pc_triangle_colour {
    pc_vec3 colour;
    float weight, squared_residual;
};

struct pc_sweep_costs {
    float at[PC_SWEEP_STEPS];
};

/* Both kernels work on the batches' triangles from `first` up to `end`, multiples of PC_MAX_LANES,
 * and index their results by triangle. The first gives the Gauss-Newton terms. */
PC_DECLARE_KERNEL(pc_linearise_consistency, const struct pc_photo_consistency *job, int first,
                  int end, void *scratch, struct pc_triangle_terms *terms,
                  struct pc_triangle_colour *triangle_colours);

/* The matching cost, times the pairs' weight, with the triangle raised by each step. */
PC_DECLARE_KERNEL(pc_sweep_consistency, const struct pc_photo_consistency *job, int first, int end,
                  void *scratch, struct pc_sweep_costs *costs);

enum { PC_CONSISTENCY_VECTORS = 24 }; /* of scratch space for each camera; one more aligns them */
