/* A template for a take that has none: an even, closed piece for each actor, in the start pose. */
#pragma once

#include "camera/cameras.h"
#include "mesh/mesh.h"
#include "skeleton/skeleton.h"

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

bool pc_mould(const struct pc_skeleton *body, const struct pc_cameras *cameras,
              const struct pc_mould_params *params, struct pc_mesh *template, struct pc_error *err);
