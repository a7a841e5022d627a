/* What the papers' two pose trackers share: a Gaussian for each sphere, the prior, non-linear CG
 * preconditioned by the mass matrix, and the joints' confidences. */
#pragma once

#include "gauss/medium.h"
#include "methods/pose/paper.h"
#include "skeleton/mass_matrix.h"
#include "skeleton/prior.h"
#include "solve/nonlinear_cg.h"

/* The first member of a tracker's own struct. */
struct pc_paper_solver {
    struct pc_pose_method method;
    struct pc_paper_pose_params params;
    const struct pc_skeleton *body;
    int view_count;
    struct pc_blob *blobs;    /* the tracker sets all but their centres */
    pc_vec3 *by_centres;      /* the tracker's gradient by those */
    float *seen, *mismatches; /* for each Gaussian: how much is seen, and how much of it is wrong */
    float *predicted;
    struct pc_pose_prior prior;
    struct pc_kinematics kinematics;
    struct pc_mass_matrix mass_matrix;
    struct pc_nonlinear_cg cg;
};

void pc_paper_solver_init(struct pc_paper_solver *solver, const struct pc_skeleton *body,
                          int view_count, const struct pc_paper_pose_params *params);
void pc_paper_solver_free(struct pc_paper_solver *solver);

/* Runs forward kinematics, and moves the Gaussians. */
void pc_paper_solver_place(struct pc_paper_solver *solver, const float *pose);

/* Starts a frame: moves `pose` to the prediction, and places the Gaussians there. */
void pc_paper_solver_predict(struct pc_paper_solver *solver, const struct pc_pose_task *task,
                             float *pose);

/* Sets the gradient by the DOFs from `by_centres`, and adds the prior's. Returns the prior. */
double pc_paper_solver_gradient(const struct pc_paper_solver *solver, const float *pose,
                                float *gradient);

/* Both callbacks get the solver as their context. `before_iteration` may be NULL. */
void pc_paper_solver_minimise(struct pc_paper_solver *solver, pc_objective *energy,
                              void (*before_iteration)(void *context, const float *pose),
                              float *pose);

/* A joint's confidence is the share of `seen` that matches on the bones that meet there, if two
 * cameras have it in view. */
void pc_paper_solver_confidences(const struct pc_paper_solver *solver, const struct pc_frame *frame,
                                 float *confidences);
