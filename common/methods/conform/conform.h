/* Template registration: a reference mesh is fitted to the first scan, and subdivided until it is
 * dense enough to track. */
#pragma once

#include "methods/conform/landmarks.h"

struct pc_registration {
    const struct pc_scan_view *scan; /* if it has no surface, the mesh is only placed and split */
    struct pc_vertex_landmarks landmarks; /* perhaps none */
    struct pc_similarity placement;       /* onto those */
    int subdivisions;                     /* -1 goes by the cameras */
};

/* The mesh's vertices come first, and its polygons, UVs and colours are kept. */
bool pc_register_template(struct pc_mesh *mesh, const struct pc_registration *job,
                          struct pc_error *err);
