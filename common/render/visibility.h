/* Vertex visibility by z-buffer: which vertices a camera sees, and how frontally. */
#pragma once

#include "render/placement.h"
#include "render/raster.h"

/* Starts zeroed. One thread fills it: give each camera its own. */
struct pc_vertex_visibility {
    struct pc_raster raster; /* with the projected vertices */
    float *facing; /* each vertex: the cosine from its normal to the camera, or 0 if it is unseen */
    int seen_count;
};

/* The mesh has normals. One that spans only a pixel or two counts as unseen. */
void pc_find_visibility(struct pc_vertex_visibility *visibility, const struct pc_camera *camera,
                        const struct pc_mesh *mesh);
void pc_visibility_free(struct pc_vertex_visibility *visibility);

/* For every camera, in parallel. True if any of them sees a vertex, unless the mesh dwarfs the
 * cameras. */
bool pc_find_visibilities(struct pc_vertex_visibility *visibilities,
                          const struct pc_cameras *cameras, const struct pc_mesh *mesh);

/* Turns back-face culling on if the mesh is closed, and otherwise off. */
void pc_visibilities_cull(struct pc_vertex_visibility *visibilities, int count,
                          const struct pc_mesh *mesh);

/* Shrinks their rasters as far as suits the mesh's vertices, though not the points between them. */
void pc_visibilities_shrink(struct pc_vertex_visibility *visibilities,
                            const struct pc_cameras *cameras, const struct pc_mesh *mesh);

/* Frees an array of them, which may be NULL, and what they hold. */
void pc_visibilities_free(struct pc_vertex_visibility *visibilities, int count);

PC_DECLARE_KERNEL(pc_visibility_kernel, struct pc_vertex_visibility *visibility,
                  const struct pc_camera *camera, const struct pc_mesh *mesh);
