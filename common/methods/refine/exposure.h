/* Where cameras are out of step by parts of a frame, or have rolling shutters, each shows the
 * surface moved on a little. */
#pragma once

#include "io/take/clock.h"
#include "methods/refine/seams.h"

/* For each camera in turn, every vertex's motion from the frame's time to its exposure. Starts
 * zeroed; free `items`. */
struct pc_vertex_shifts {
    int camera_count, vertex_count; /* both 0 if the cameras are in step */
    pc_vec3 *items;
};

/* False if every camera shows the take's own instants. */
bool pc_clock_has_lags(const struct pc_clock *clock);

/* The vertices move as they do from `before` to `after`, either of which may be the mesh itself. */
void pc_find_vertex_shifts(struct pc_vertex_shifts *shifts, const struct pc_clock *clock,
                           const struct pc_cameras *cameras, const struct pc_mesh *before,
                           const struct pc_mesh *mesh, const struct pc_mesh *after);

/* Those of `count` listed vertices. */
void pc_pick_vertex_shifts(const struct pc_vertex_shifts *shifts, const int *vertices, int count,
                           struct pc_vertex_shifts *picked);

/* Those of the welded and subdivided mesh. */
void pc_weld_vertex_shifts(const struct pc_seams *seams, const struct pc_vertex_shifts *shifts,
                           struct pc_vertex_shifts *welded);
