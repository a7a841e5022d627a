/* A surface through points that have normals. */
#pragma once

#include "mesh/mesh.h"

/* The surface is about as dense as the points, and open where they end. */
bool pc_surface_of_points(const struct pc_mesh *points, struct pc_mesh *surface,
                          struct pc_error *err);
