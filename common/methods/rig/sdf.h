/* One actor's spheres as an implicit surface: the signed distance field (SDF) of round cones that
 * join them along the bones, and nowhere else, under a smooth minimum. */
#pragma once

#include "base/machine.h"
#include "skeleton/skeleton.h"
#include "skeleton/template_sdf.h"

/* A cone in each lane. */
struct pc_round_cones {
    float start[3][PC_MAX_LANES], axis[3][PC_MAX_LANES], length[PC_MAX_LANES];
    float radius[PC_MAX_LANES], growth[PC_MAX_LANES]; /* at the start; from there to the end */
};

struct pc_body_sdf {
    int link_count;
    struct pc_body_sdf_link *links;
    struct pc_round_cones *cones; /* of the links */
    float fillet;                 /* metres */
    pc_box box;
};

/* The actor at `root`, with a ball in place of each of the body's spheres. */
void pc_body_sdf_make(struct pc_body_sdf *sdf, const struct pc_skeleton *body, int root,
                      const struct pc_ball *balls);
void pc_body_sdf_free(struct pc_body_sdf *sdf);

/* Negative inside. */
float pc_body_sdf_distance(const struct pc_body_sdf *sdf, pc_vec3 point);

PC_DECLARE_KERNEL(pc_round_cones_kernel, const struct pc_round_cones *cones, pc_vec3 point,
                  float distances[PC_MAX_LANES]);
