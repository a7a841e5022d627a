/* Quads and other polygons, which a mesh holds as fans of triangles. */
#pragma once

#include "mesh/mesh.h"

struct pc_polygon {
    int first_triangle, corner_count;
};

/* The one that starts at a triangle. The next starts corner_count - 2 triangles on. */
struct pc_polygon pc_polygon_at(const struct pc_mesh *mesh, int triangle);

/* A polygon's corner, as 3 * triangle + corner. */
static inline int pc_polygon_corner(struct pc_polygon polygon, int k)
{
    return k < 2 ? 3 * polygon.first_triangle + k : 3 * (polygon.first_triangle + k - 2) + 2;
}

static inline int pc_corner_vertex(const struct pc_mesh *mesh, int corner)
{
    return mesh->triangles[corner / 3].corner[corner % 3];
}

/* Splits each triangle into four, and each other polygon into a quad at every corner. The given
 * vertices come first; colours and UVs are carried along. */
void pc_split_polygons(const struct pc_mesh *coarse, struct pc_mesh *fine);

/* Gives a mesh the polygons of another, and its UVs if it has some. False if their triangles
 * differ. */
bool pc_copy_polygons(struct pc_mesh *mesh, const struct pc_mesh *from);
