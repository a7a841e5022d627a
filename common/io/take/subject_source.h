/* Where a take itself says that its subject is. */
#pragma once

#include "base/error.h"
#include "mesh/mesh.h"

enum pc_source { PC_FROM_TEMPLATE, PC_FROM_COARSE, PC_FROM_SCANS, PC_FROM_JOINTS, PC_SOURCE_COUNT };

/* The name in the take, or NULL if it is not there. */
const char *pc_source_name(const char *take, enum pc_source source);

/* The source's mesh at a frame; of joints, a vertex for each and no triangles. A template and
 * joints are the same for any frame. */
bool pc_read_source(const char *take, enum pc_source source, int frame, struct pc_mesh *mesh,
                    struct pc_error *err);
