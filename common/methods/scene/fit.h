/* Gaussian scene fitting (Rhodin and others 2015): makes a medium look like pictures. It minimises
 *
 *     E = sum_cameras sum_rays w r . (K r),      r = B + sum_q v_q (a_q - B) - I.
 *
 * A ray stands for a square of w pixels, whose mean colour is I. v_q is Gaussian q's visibility
 * along it (gauss/trace_kernel.c), a_q its colour and B the background's; colours run from 0 to 1.
 * K is a Gaussian blur over the picture on the coarse levels, and at last the identity, which makes
 * E the SSD of the paper's equation 10. There is no prior. The unknowns are 6 DOFs for each object
 * (3 for a lone Gaussian), or 8 parameters for each Gaussian, within bounds. The solver is
 * preconditioned non-linear conjugate gradients, with analytic gradients. */
#pragma once

#include "methods/scene/photo_term.h"

struct pc_scene_fit_params {
    int iterations; /* of each minimisation */
    int step;       /* a ray stands for this many pixels each way */
    bool searches;  /* go coarse to fine, and restart each rigid object from other rotations */
};

/* Moves and turns each object. */
void pc_fit_rigidly(struct pc_photo_term *photo, const struct pc_scene_fit_params *params,
                    struct pc_medium *medium);

/* Changes the place, size, magnitude and colour of each Gaussian. */
void pc_fit_shape(struct pc_photo_term *photo, const struct pc_scene_fit_params *params,
                  struct pc_medium *medium);
