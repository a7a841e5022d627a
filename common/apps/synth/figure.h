/* The figure as one closed mesh, skinned to its skeleton, with folds that run round its skirt. */
#pragma once

#include "apps/synth/dance.h"
#include "mesh/mesh.h"

#define PC_SKIRT_WAIST 1.04F
#define PC_SKIRT_HEM 0.61F

struct pc_figure {
    struct pc_physique physique;
    struct pc_mesh rest;               /* not yet stretched to the physique */
    float (*weights)[PC_DANCER_BONES]; /* for each vertex */
};

void pc_figure_build(struct pc_figure *figure, const struct pc_physique *physique, float edge);
void pc_figure_free(struct pc_figure *figure);

/* The folds are `relief` metres high at the hem, and move with `time`. */
void pc_figure_pose(const struct pc_figure *figure, const struct pc_bone_transform *bones,
                    float time, float relief, pc_vec3 *positions);
