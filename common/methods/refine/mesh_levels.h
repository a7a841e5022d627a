/* A frame's surface at several resolutions, so that the cost of each step follows the pixels that
 * it reads and not the mesh that was given. */
#pragma once

#include "mesh/coarsen.h"
#include "methods/refine/exposure.h"
#include "methods/refine/triangle_batches.h"
#include "render/contours.h"

/* Level 0 is the subdivided mesh and the next is the given one. Each after that is coarsened. */
enum { PC_SUBDIVIDED_LEVEL, PC_GIVEN_LEVEL, PC_MESH_LEVELS = 7 };

struct pc_mesh_level {
    struct pc_displacement_map map;
    struct pc_vertex_shifts shifts; /* the caller's, but for a coarsened one */
    bool is_measured;               /* in this frame */

    /* Only once it has been solved on. */
    struct pc_contour_mesh contour_mesh;
    struct pc_triangle_batches batches;

    /* Only for a coarsened one. */
    struct pc_coarsening coarsening;
    bool *movable;
};

/* Starts zeroed. */
struct pc_mesh_levels {
    const struct pc_cameras *cameras;
    const struct pc_subdivision *stencil;
    struct pc_mesh_level items[PC_MESH_LEVELS];
    int count;           /* that exist */
    int current;         /* the one that holds the heights */
    float area;          /* in square metres */
    float triangle_area; /* in square units, around a typical point of the given mesh */
};

/* All but the mesh must outlive them. `movable` is for each vertex after subdivision. */
void pc_mesh_levels_init(struct pc_mesh_levels *levels, const struct pc_mesh *mesh,
                         const struct pc_subdivision *stencil, const bool *movable,
                         const struct pc_cameras *cameras);
void pc_mesh_levels_free(struct pc_mesh_levels *levels);

/* Starts a frame on the given level, at height 0. The shifts, of the vertices after subdivision,
 * may be NULL. */
void pc_mesh_levels_start(struct pc_mesh_levels *levels, const struct pc_mesh *mesh,
                          const struct pc_vertex_shifts *shifts);

/* While the heights are 0: goes to the coarsest level whose triangles have `max_area` square units
 * or less, if there is one. */
void pc_mesh_levels_coarsen(struct pc_mesh_levels *levels, float max_area);

/* Carries the heights and their Hessians to finer levels, until the triangles are that small or the
 * given mesh is reached. */
void pc_mesh_levels_refine(struct pc_mesh_levels *levels, float max_area);

/* Carries the heights on to the subdivided mesh. */
void pc_mesh_levels_subdivide(struct pc_mesh_levels *levels);

/* Readies the current level to be solved on. */
struct pc_mesh_level *pc_mesh_levels_prepare(struct pc_mesh_levels *levels);
