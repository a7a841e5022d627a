/* Reading where a tracker is to restart: a repaired frame, or a first pass's estimate. */
#pragma once

#include "base/error.h"
#include "mesh/mesh.h"
#include "skeleton/skeleton.h"

/* The mesh of a frame, or the only one in a file. It starts with the template's vertices, as a mesh
 * of a result does. */
bool pc_load_moved_template(const char *path, int frame, const struct pc_mesh *template,
                            struct pc_mesh *mesh, struct pc_error *err);

/* Whether a file's mesh is such a one. A fault in the file is for the tracker to report. */
bool pc_is_moved_template(const char *path, const struct pc_mesh *template);

bool pc_load_pose(const char *path, int frame, const struct pc_skeleton *body, float *pose,
                  struct pc_error *err);
