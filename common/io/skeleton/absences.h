/* Which of a mesh's vertices are those of an actor who is away, as the poses' confidences tell. */
#pragma once

#include "io/skeleton/pose_stream.h"
#include "mesh/mesh.h"

/* Starts zeroed, but for the paths. */
struct pc_absences {
    const char *body_path, *poses_path, *bindings_path;

    struct pc_skeleton body;
    struct pc_pose_stream *poses;
    struct pc_pose_frame pose;
    int vertex_count;
    int *roots; /* for each vertex, its actor's */
    bool *is_absent;
};

/* For each vertex of the mesh, in its frame; NULL on failure. The meshes come in order. They are
 * the template of the bindings, or a subdivision of it. */
const bool *pc_absent_vertices(struct pc_absences *absences, const struct pc_mesh *mesh,
                               struct pc_error *err);
void pc_absences_free(struct pc_absences *absences);
