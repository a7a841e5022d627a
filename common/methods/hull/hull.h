/* The visual hull: the largest shape that fits every camera's silhouette. */
#pragma once

#include "camera/cameras.h"
#include "image/image.h"
#include "mesh/mesh.h"

struct pc_hull_params {
    float voxel;   /* metres; 0 takes it from the cameras */
    int tolerance; /* cameras that may be wrong about a point; -1 goes by how many see it */
    int min_views; /* that must have a point in view; 0 goes by the number of cameras */
};

struct pc_hull_params pc_hull_defaults(void);

struct pc_hull;

/* The cameras must outlive the hull. */
struct pc_hull *pc_hull_new(const struct pc_cameras *cameras, struct pc_hull_params params,
                            struct pc_error *err);
void pc_hull_free(struct pc_hull *hull); /* accepts NULL */

/* A closed, manifold surface with normals. It depends on this frame's masks alone. */
bool pc_hull_carve(struct pc_hull *hull, const struct pc_image_set *masks, struct pc_mesh *mesh,
                   struct pc_error *err);

/* The same for a tracker, which thins it to surfels: with larger voxels, unless the subject is too
 * small for those. */
bool pc_hull_carve_coarsely(struct pc_hull *hull, const struct pc_image_set *masks,
                            struct pc_mesh *mesh, struct pc_error *err);
