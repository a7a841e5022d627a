/* Occluding contours: the edges between a triangle that faces a camera and one that does not. */
#pragma once

#include "base/machine.h"
#include "camera/cameras.h"
#include "mesh/mesh.h"

enum { PC_CAMERAS_PER_WORD = 31 };
enum { PC_CONTOUR_RUN = 64 }; /* edges that are tested together; their arrays are padded by it */

/* A mesh with normals, and those of its edges that lie between two triangles. */
struct pc_contour_mesh {
    const struct pc_mesh *mesh;
    const struct pc_cameras *cameras;
    int edge_count;
    int32_t (*ends)[2];
    int32_t *sides[2];     /* each edge's triangles */
    int32_t *facing;       /* for each triangle, a bit for each of a word's cameras */
    int32_t *contour_bits; /* for each word and edge, a bit for each camera */
};

void pc_contour_mesh_init(struct pc_contour_mesh *contour_mesh, const struct pc_mesh *mesh,
                          const struct pc_cameras *cameras);
void pc_contour_mesh_update(struct pc_contour_mesh *contour_mesh); /* after the mesh has moved */
void pc_contour_mesh_free(struct pc_contour_mesh *contour_mesh);

/* The edge would lie on the silhouette's border if it moved by `residual` metres along
 * `direction`. */
struct pc_contour_edge {
    int vertices[2];
    pc_vec3 direction;
    float residual, length; /* the length as the camera sees it, in metres */
    int cell;
};

/* Starts zeroed. Its arrays are padded for lanes. */
struct pc_contours {
    int count;
    struct pc_contour_edge *edges;
    int32_t (*ends)[2];
    pc_vec3 *middles;
    pc_vec3 *starts, *probes; /* projected */
    float *min_residuals;
};

/* Lists in `edges` the contours of one of the mesh's cameras, hidden or not, without residuals, and
 * returns their number. Each one's middle is projected to its start, and a point `probe` metres
 * farther out to its probe. */
int pc_find_contours(struct pc_contours *contours, const struct pc_contour_mesh *contour_mesh,
                     const struct pc_camera *camera, float probe);
void pc_contours_free(struct pc_contours *contours);

PC_DECLARE_KERNEL(pc_contour_bits_kernel, const struct pc_contour_mesh *contour_mesh,
                  const struct pc_camera *cameras, int camera_count, int32_t *contour_bits);
PC_DECLARE_KERNEL(pc_contour_edges_kernel, struct pc_contours *contours,
                  const struct pc_contour_mesh *contour_mesh, const struct pc_camera *camera,
                  float probe);
