/* A template for a take that has none: an even, closed piece for each actor, in the start pose. */
#pragma once

#include "camera/cameras.h"
#include "skeleton/skin.h"

struct pc_mould_params {
    float edge;                 /* metres; 0 or NaN follows the actors' size in the pictures */
    const struct pc_mesh *hull; /* of the start pose's frame, or NULL */
    bool is_rough;              /* the hull may add to the body, but takes little from it */
    bool uses_spheres;          /* for people too, in place of the procedural human */
    const char *tracks;         /* a table of landmarks over time, or NULL */
    int frame;                  /* of the start pose */
};

/* Fails unless the hull holds each actor who is there at the start. */
bool pc_mould_check_hull(const struct pc_skeleton *body, const struct pc_mesh *hull,
                         struct pc_error *err);

/* Gives a skin that has only its body the template. A human is bound with the limbs apart, where
 * no weight can go to the wrong one; other bodies get no bindings. */
bool pc_mould(struct pc_skin *skin, const struct pc_cameras *cameras,
              const struct pc_mould_params *params, struct pc_error *err);
