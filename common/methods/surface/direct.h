/* The default method: the surface is fitted to the pictures directly, by Gauss-Newton steps on a
 * photometric and a contour term. methods/surface/energy.c has the energy. */
#pragma once

#include "methods/surface/method.h"

struct pc_direct_params {
    float stiffness; /* times the usual */
    bool is_guess;   /* the template is only roughly the actor's shape */
    bool is_shaped;  /* it is the actor's usual shape, but perhaps not the first frame's */
    bool reshapes;   /* it is, and is to be improved from frame to frame */
};

#define PC_DIRECT_DEFAULTS ((struct pc_direct_params){.stiffness = 1})

/* NULL on failure. It refines the principal points as it goes: see principal_points.h. */
struct pc_surface_method *pc_direct_method(const struct pc_skin *skin,
                                           const struct pc_cameras *cameras,
                                           struct pc_direct_params params, struct pc_error *err);

/* Gives the template the positions and colours that such a method has estimated. `skin_vertex` is
 * as in methods/surface/tracker.h. */
void pc_direct_template(const struct pc_surface_method *method, const int *skin_vertex,
                        struct pc_mesh *template);

/* What the frame just solved says of the shape. For each of the skin's vertices: how far along its
 * normal it is from where skinning has it, and how firmly the pictures put it there, from 0 to 1.
 */
void pc_direct_offsets(struct pc_surface_method *method, float *offsets, float *weights);
