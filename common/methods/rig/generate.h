/* Template generation from the spheres, for a subject of any skeleton. Each actor gets one closed
 * piece. */
#pragma once

#include "camera/cameras.h"
#include "skeleton/skin.h"

/* The length of an edge that suits the actors' size in the pictures. */
float pc_suitable_template_edge(const struct pc_skeleton *body, const struct pc_cameras *cameras);

/* A smooth skin over the spheres, to be remeshed at `edge`. So that limbs which touch stay
 * separate, it is made round `spread`: a copy of the body that starts with them held a little
 * apart. */
void pc_template_from_spheres(const struct pc_skeleton *body, float edge, struct pc_skin *spread);

/* Takes that skin, or a remeshing of it, back to the body's own start pose. */
bool pc_template_to_start_pose(struct pc_skin *spread, const struct pc_skeleton *body,
                               struct pc_error *err);

/* Fails unless a visual hull holds most of each actor. */
bool pc_check_hull(const struct pc_skeleton *body, const struct pc_mesh *hull,
                   struct pc_error *err);

/* The part of such a hull that belongs to the body.
 * A rough hull may add to the spheres, but takes little from them. */
void pc_template_from_hull(const struct pc_skeleton *body, const struct pc_mesh *hull,
                           bool is_rough, const struct pc_cameras *cameras, float edge,
                           struct pc_mesh *surface);
