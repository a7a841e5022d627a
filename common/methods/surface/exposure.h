/* The mesh as each view exposed it, where cameras are out of step by parts of a frame or have
 * rolling shutters. A vertex is taken to move as it has over the last two steps. */
#pragma once

#include "methods/surface/skinned_graph.h"
#include "tracking/frame.h"

/* Starts zeroed. */
struct pc_exposed_meshes {
    const struct pc_frame *frame; /* NULL if every view shows the mesh itself */
    pc_vec3 *earlier;             /* the vertices two steps ago */
    struct pc_exposed_mesh {
        struct pc_mesh mesh;         /* shares all but its positions */
        pc_vec3 *positions, *shifts; /* padded for lanes */
    } views[PC_MAX_CAMERAS];
};

/* Starts a frame, before the graph is predicted. `frame` is NULL for a surface at rest. */
void pc_exposed_meshes_set_frame(struct pc_exposed_meshes *exposed, const struct pc_frame *frame,
                                 const struct pc_skinned_graph *graph);
void pc_exposed_meshes_free(struct pc_exposed_meshes *exposed);

/* Follows the mesh, in one view. Hidden vertices stay so. */
void pc_expose_mesh(struct pc_exposed_meshes *exposed, int view, const struct pc_mesh *mesh,
                    const bool *is_hidden, float size);
