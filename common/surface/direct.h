/* The default method: the surface is fitted to the pictures directly, by Gauss-Newton steps on the
 * colours inside its outline and on the outline itself. */
#pragma once

#include "surface/aim.h"
#include "surface/method.h"

struct pc_direct_params {
    float stiffness; /* times the usual */
    bool is_guess;   /* the template is only roughly the actor's shape */
    bool reshapes;   /* it is, and is to be improved from frame to frame */
};

#define PC_DIRECT_DEFAULTS ((struct pc_direct_params){.stiffness = 1})

/* NULL on failure. The method corrects the rig's principal points as it goes: see surface/aim.h. */
struct pc_surface_method *pc_direct_method(const struct pc_skin *skin, struct pc_rig *rig,
                                           struct pc_direct_params params, struct pc_error *err);

/* The template's vertices and colours, as such a method now knows them. */
void pc_direct_template(const struct pc_surface_method *method, pc_vec3 *positions,
                        pc_colour *colours);

/* The cameras as it has aimed them; or as they were given, with `worst` zeroed, if none is out by
 * more than the method's own error. */
const struct pc_rig *pc_direct_cameras(const struct pc_surface_method *method,
                                       struct pc_misaim *worst);
