/* The template as surfels, which belong to patches and move with them. */
#pragma once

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
    struct pc_csr influences; /* for each patch, its entries in the blend */
    int *surfel_of_entry;
    struct pc_surfel_match *matches;
};

/* The mesh has normals. */
void pc_make_surfel_model(struct pc_surfel_model *model, const struct pc_patches *patches,
                          const struct pc_mesh *mesh, const float *areas, float spacing);
void pc_surfel_model_free(struct pc_surfel_model *model);

/* Moves the surfels of one patch. */
void pc_surfel_model_pose(struct pc_surfel_model *model, const struct pc_patches *patches,
                          const struct pc_patch_pose *poses, int patch);
