/* The template as surfels, which belong to patches and move with them. */
#pragma once

#include "deform/influences.h"
#include "deform/patches.h"
#include "methods/track/surfels.h"

/* A surfel's correspondence: the weighted mean of the target points matched to it. */
struct pc_surfel_match {
    float weight; /* an area; 0 if there are none */
    pc_vec3 position, normal;
};

struct pc_surfel_model {
    float spacing;
    int count;
    struct pc_surfel *rest, *posed; /* those of patch k start at first[k] */
    int *first;
    struct pc_patch_blend blend;
    struct pc_surfel_match *matches;

    /* For each edge of the graph from a patch: the mean squared distance of its posed surfels from
     * where that neighbour would put them. */
    float *disagreements;

    /* For kernels, which take a patch's surfels in runs of PC_MAX_LANES. All are padded. */
    pc_vec3 *rest_positions, *rest_normals;
    float
        *shares; /* the blend: for each run, the weights of its patch and then of each neighbour */
    int *first_share;
    struct pc_influences influences; /* the same, by the patch that is followed */
    struct pc_vertex_terms terms;    /* of the M-step */
};

/* The mesh has normals. */
void pc_make_surfel_model(struct pc_surfel_model *model, const struct pc_patches *patches,
                          const struct pc_mesh *mesh, const float *areas, float spacing);
void pc_surfel_model_free(struct pc_surfel_model *model);

/* Moves the surfels of one patch, and finds its disagreements. */
void pc_surfel_model_pose(struct pc_surfel_model *model, const struct pc_patches *patches,
                          const struct pc_patch_pose *poses, int patch);

/* True if a round has enough work to be worth waking other threads. */
static inline bool pc_is_worth_threads(const struct pc_surfel_model *model)
{
    return model->count > 4000;
}

PC_DECLARE_KERNEL(pc_pose_surfels, struct pc_surfel_model *model, const struct pc_patches *patches,
                  const struct pc_patch_pose *poses, int patch);
