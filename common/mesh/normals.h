/* The kernel of pc_mesh_update_normals. The mesh has room for its normals. */
#pragma once

#include "base/machine.h"
#include "mesh/mesh.h"

PC_DECLARE_KERNEL(pc_normals_kernel, struct pc_mesh *mesh);
