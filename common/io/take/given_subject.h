/* Where a take itself says that its subject is. */
#pragma once

#include "base/error.h"
#include "mesh/mesh.h"

enum pc_given_subject {
    PC_GIVEN_TEMPLATE,
    PC_GIVEN_COARSE,
    PC_GIVEN_SCANS,
    PC_GIVEN_JOINTS,
    PC_GIVEN_SUBJECT_COUNT
};

/* The name in the take, or NULL if it is not there. */
const char *pc_given_subject_name(const char *take, enum pc_given_subject source);

/* The source's mesh at a frame; of joints, a vertex for each and no triangles. A template and
 * joints are the same for any frame. */
bool pc_read_given_subject(const char *take, enum pc_given_subject source, int frame,
                           struct pc_mesh *mesh, struct pc_error *err);
