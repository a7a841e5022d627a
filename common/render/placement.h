/* A user's mesh that the cameras would not see, for its unit or its winding. */
#pragma once

#include "camera/cameras.h"
#include "mesh/mesh.h"

/* True if the mesh is far too large for these cameras, as one in a wrong unit is. */
bool pc_mesh_dwarfs_cameras(const struct pc_mesh *mesh, const struct pc_cameras *cameras);

/* Winds the triangles consistently, and flips an open sheet that has its back to the cameras. */
void pc_orient_to_cameras(struct pc_mesh *mesh, const struct pc_cameras *cameras);

/* Reports that no camera sees the mesh, with the likely causes. Gives false. */
bool pc_fail_unseen(const struct pc_mesh *mesh, struct pc_error *err);
