/* How crumpled a mesh is: what its silhouettes do not show. */
#pragma once

#include "mesh/hinges.h"
#include "mesh/intersections.h"

/* Percentages. */
struct pc_crumpling {
    float folded;   /* of the edges between two triangles: those that turn by over a right angle */
    float crossing; /* of the triangles: those that cut another */
};

/* Scratch space, which starts zeroed. */
struct pc_crumpling_meter {
    struct pc_mesh welded;
    int *welded_vertex;
    struct pc_mesh prepared; /* has the triangles that the next two are for */
    struct pc_hinges hinges;
    struct pc_intersections intersections;
    bool *is_crossing;
};

/* Vertices at one place count as one, so a seam hides no fold. */
struct pc_crumpling pc_measure_crumpling(struct pc_crumpling_meter *meter,
                                         const struct pc_mesh *mesh);
void pc_crumpling_meter_free(struct pc_crumpling_meter *meter);
