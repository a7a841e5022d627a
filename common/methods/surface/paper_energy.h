/* Equation 2 of Robertini and others (2016), as an energy to minimise. */
#pragma once

#include "math/csr.h"
#include "methods/surface/paper_view.h"
#include "skeleton/prior.h"
#include "solve/sparse.h"

/* The unknowns are one array: for each vertex its offset from the skinned template, then a pose. */
struct pc_paper_energy {
    const struct pc_skin *skin;
    int view_count;
    struct pc_paper_surface_view *views;
    struct pc_pose_prior prior; /* its predicted pose is for the caller to set */

    float *areas;                   /* of the template's vertices */
    float *skin_weights, *bendings; /* each vertex's weights in the skinning and Laplacian terms */
    struct pc_csr neighbours;
    pc_vec3 *reference; /* the skinned template whose Laplacian is kept */

    struct pc_mesh mesh; /* as last placed */
    struct pc_kinematics kinematics, start;
    struct pc_bone_transform *transforms;
    pc_vec3 *changes, *bends, *forces, *torques;
};

void pc_paper_energy_init(struct pc_paper_energy *energy, const struct pc_skin *skin,
                          int view_count, const struct pc_paper_surface_params *params);
void pc_paper_energy_free(struct pc_paper_energy *energy);

/* Where the pose begins among the unknowns. */
static inline ptrdiff_t pc_paper_pose_at(const struct pc_paper_energy *energy)
{
    return 3 * (ptrdiff_t)energy->skin->template.vertex_count;
}

/* Sets the mesh's positions and the kinematics. */
void pc_paper_energy_place(struct pc_paper_energy *energy, const float *unknowns);

/* A pc_objective on a struct pc_paper_energy, with the Gaussians that its views hold. */
double pc_paper_energy_evaluate(void *context, const float *unknowns, float *gradient);

/* Adds the Hessian of the skinning and Laplacian terms by one axis of the offsets. */
void pc_paper_energy_hessian(const struct pc_paper_energy *energy, struct pc_sparse *matrix);
