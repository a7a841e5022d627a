/* Fitting a body's spheres to a template: a mesh of the actors at the first frame. */
#pragma once

#include "mesh/mesh.h"
#include "methods/body/actors.h"

/* Rotates what the joints leave open, such as hands and feet, moves and sizes the spheres, adds
 * more where the template needs them, and colours them if it has colours. The joints stay at their
 * targets. Fails if an actor is not in the template. */
bool pc_fit_spheres(struct pc_actors *actors, const struct pc_mesh *template, struct pc_error *err);
