/* A triangle mesh, or with no triangles a set of points. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "base/error.h"
#include "math/vector.h"

/* Counter-clockwise seen from outside. */
typedef struct {
    int corner[3];
} pc_triangle;

typedef struct {
    uint8_t red, green, blue;
} pc_colour;

/* Between a colour and a vector of 0 to 255. */
static inline pc_colour pc_colour_of(pc_vec3 rgb)
{
    return (pc_colour){(uint8_t)pc_clampf(rgb.x + 0.5F, 0, 255),
                       (uint8_t)pc_clampf(rgb.y + 0.5F, 0, 255),
                       (uint8_t)pc_clampf(rgb.z + 0.5F, 0, 255)};
}

static inline pc_vec3 pc_colour_vector(pc_colour colour)
{
    return (pc_vec3){colour.red, colour.green, colour.blue};
}

/* From sRGB to linear light, of 0 to 1. */
pc_vec3 pc_linear_colour(pc_colour colour);

/* Starts zeroed. Every function that fills one reuses its memory. */
struct pc_mesh {
    int frame;
    int vertex_count, triangle_count;
    pc_vec3 *positions;
    pc_triangle *triangles;

    bool has_normals, has_colours, has_uvs, has_polygons;
    pc_vec3 *normals;   /* for each vertex, of unit length or zero */
    pc_colour *colours; /* for each vertex */
    pc_vec2 *uvs;       /* three for each triangle */
    bool *continues;    /* for each triangle: it is of one polygon with the last; see polygons.h */
};

/* Sets the counts and makes room, also in the attributes that the mesh has. Contents are kept. */
void pc_mesh_resize(struct pc_mesh *mesh, int vertex_count, int triangle_count);
void pc_mesh_copy(struct pc_mesh *to, const struct pc_mesh *from);
void pc_mesh_free(struct pc_mesh *mesh);

/* Fails on a vertex that is not finite and on an index that names no vertex. */
bool pc_mesh_check(const struct pc_mesh *mesh, struct pc_error *err);

bool pc_mesh_same_topology(const struct pc_mesh *a, const struct pc_mesh *b);

/* Of the vertices' bounding box. */
static inline pc_vec3 pc_mesh_middle(const struct pc_mesh *mesh)
{
    return pc_box_middle(pc_box_of(mesh->positions, mesh->vertex_count));
}

/* The normal, times twice the area. */
static inline pc_vec3 pc_triangle_normal(const pc_vec3 *positions, pc_triangle triangle)
{
    pc_vec3 origin = positions[triangle.corner[0]];
    return pc_cross(pc_sub(positions[triangle.corner[1]], origin),
                    pc_sub(positions[triangle.corner[2]], origin));
}

/* Barycentric interpolation of the corners' positions or normals. */
static inline pc_vec3 pc_triangle_blend(const pc_vec3 *values, pc_triangle triangle,
                                        pc_vec3 weights)
{
    pc_vec3 sum = {0};
    for (int c = 0; c < 3; c++)
        sum = pc_add_scaled(sum, values[triangle.corner[c]], pc_component(weights, c));
    return sum;
}

/* Computes mesh->normals, weighting the triangles by area. */
void pc_mesh_update_normals(struct pc_mesh *mesh);

/* The barycentric area of each vertex: a third of the triangles around it. */
void pc_mesh_vertex_areas(const struct pc_mesh *mesh, float *areas);

float pc_mesh_area(const struct pc_mesh *mesh);
float pc_mesh_mean_edge(const struct pc_mesh *mesh);
float pc_mesh_sampled_edge(const struct pc_mesh *mesh); /* the same of some thousand triangles */

/* Positive for a closed surface that faces outwards. */
float pc_mesh_volume(const struct pc_mesh *mesh);

/* Moves the vertices a share of the way to another mesh's, and renews any normals. */
void pc_mesh_lerp(struct pc_mesh *mesh, const struct pc_mesh *other, float share);

/* Adds a piece's positions and triangles to a mesh that has nothing else. */
void pc_mesh_append(struct pc_mesh *mesh, const struct pc_mesh *piece);

/* Drops the vertices whose `keep` is false, and the triangles that use one. */
void pc_mesh_keep_vertices(struct pc_mesh *mesh, const bool *keep);
