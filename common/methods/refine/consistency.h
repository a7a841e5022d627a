/* How well the cameras agree with one another about the colour of a relief's surface. */
#pragma once

#include "camera/camera.h"
#include "image/pyramid.h"
#include "methods/refine/displacement.h"

enum { PC_SWEEP_STEPS = 16, PC_SWEEP_MIDDLE = 8 };

struct pc_photo_view {
    const struct pc_camera *camera;
    struct pc_pyramid pyramid;
    float level_offset; /* how many levels finer than the rig's usual its pixels are */
    float *weights;     /* for each vertex: 0 if unseen, 1 if seen well */
    bool is_useful;
};

struct pc_photo_consistency {
    const struct pc_displacement_map *relief;
    const int32_t *order; /* the triangles, neighbours together, padded with the last */
    int witness_count;
    const struct pc_photo_view *witnesses;
    int level;     /* of the pyramids */
    float spacing; /* units between samples */
    float noise;   /* grey levels by which cameras differ anyway */
    float slack;   /* units by which an edge may be out of place and still count in full */
    float stride;  /* units between a sweep's steps */
};

/* A triangle's colour in luma and chroma, how well it is seen, and how far its cameras disagree. */
struct pc_triangle_colour {
    pc_vec3 colour;
    float weight, discord;
};

struct pc_sweep_costs {
    float at[PC_SWEEP_STEPS];
};

/* Both kernels work on the triangles order[first] up to order[end], multiples of PC_MAX_LANES, and
 * index their results by triangle. The first gives the Gauss-Newton terms. */
PC_DECLARE_KERNEL(pc_linearise_consistency, const struct pc_photo_consistency *job, int first,
                  int end, void *scratch, struct pc_triangle_terms *terms,
                  struct pc_triangle_colour *looks);

/* The disagreement, times the weight of the evidence, with the triangle raised by each step. */
PC_DECLARE_KERNEL(pc_sweep_consistency, const struct pc_photo_consistency *job, int first, int end,
                  void *scratch, struct pc_sweep_costs *costs);

enum { PC_CONSISTENCY_VECTORS = 24 }; /* of scratch space for each camera; one more aligns them */
