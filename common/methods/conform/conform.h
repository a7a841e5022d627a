/* Making a reference mesh into a template: on the first scan, and dense enough to track. */
#pragma once

#include "methods/conform/pins.h"

struct pc_conform_job {
    const struct pc_scan_view *scan; /* if it has no surface, the mesh is only placed and split */
    struct pc_pins pins;             /* perhaps none */
    struct pc_similarity placement;  /* onto those */
    int subdivisions;                /* -1 goes by the cameras */
};

/* The mesh's vertices come first, and its polygons, UVs and colours are kept. */
bool pc_conform(struct pc_mesh *mesh, const struct pc_conform_job *job, struct pc_error *err);
