/* How far a mesh's outline is from the silhouette in one camera. */
#pragma once

#include "camera/camera.h"
#include "image/image.h"
#include "mesh/mesh.h"

/* An edge between two triangles. */
struct pc_hinge {
    int vertices[2], triangles[2];
};

/* A mesh with normals, made ready for finding its outlines. */
struct pc_outlined_mesh {
    const struct pc_mesh *mesh;
    int hinge_count;
    struct pc_hinge *hinges;
    float *planes[4]; /* of the triangles: x, y and z of the normal, and its offset */
};

void pc_outlined_mesh_init(struct pc_outlined_mesh *outlined, const struct pc_mesh *mesh);
void pc_outlined_mesh_update(struct pc_outlined_mesh *outlined); /* after the mesh has moved */
void pc_outlined_mesh_free(struct pc_outlined_mesh *outlined);

/* The edge would lie on the silhouette's border if it moved by `gap` metres along `direction`. */
struct pc_outline_edge {
    int vertices[2];
    pc_vec3 direction;
    float gap, length; /* the length as the camera sees it, in metres */
    int cell;
};

/* Starts zeroed. */
struct pc_outline {
    int count;
    struct pc_outline_edge *edges;
    uint8_t *facing;
    int *hinges;
    pc_vec3 *points, *projected;
    float *least_gaps;
};

/* Lists in `edges` all those where the surface turns away from the camera, without their gaps, and
 * returns their number. `projected` gets two points for each: its middle, and `probe` metres out.
 */
int pc_find_contours(struct pc_outline *outline, const struct pc_outlined_mesh *outlined,
                     const struct pc_camera *camera, float probe);

/* Finds the edges that have the border within `reach` metres, and no other edge nearer to it. */
void pc_find_outline(struct pc_outline *outline, const struct pc_outlined_mesh *outlined,
                     const struct pc_camera *camera, const struct pc_image *mask, float reach,
                     float edge_length);
void pc_outline_free(struct pc_outline *outline);
