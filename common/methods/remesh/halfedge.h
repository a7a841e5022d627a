/* A half-edge structure: a manifold mesh that can be edited an edge at a time.
 *
 * Half-edge h = 3 t + c leaves corner c of triangle t. Each hole is closed by a fan of triangles
 * round a ghost vertex that has no position, so every half-edge has a twin, and neither the edits
 * nor the link condition need a case for borders. */
#pragma once

#include "mesh/mesh.h"

struct pc_halfedge_vertex {
    pc_vec3 position;
    pc_vec3 normal; /* of the surface that the mesh stands for */
    float size;     /* the wanted length of its edges, as a share of the longest wanted */
    float error;    /* how much of a tip or a ridge was collapsed away here */
    int hint;       /* a triangle of that surface, close by */
    int leaving;    /* one of its half-edges; -1 once the vertex is gone */
    int valence;
    bool ghost, on_border;
    bool on_surface; /* not moved since it was put there */
};

struct pc_halfedges {
    int vertex_count, count;
    struct pc_halfedge_vertex *vertices;
    int *from; /* the vertex that each half-edge leaves; -1 once its triangle is gone */
    int *twin;
};

static inline int pc_next_half(int h)
{
    return h + 1 - 3 * ((unsigned)h % 3 == 2);
}

static inline int pc_previous_half(int h)
{
    return h - 1 + 3 * ((unsigned)h % 3 == 0);
}

/* The next half-edge that leaves the same vertex, counter-clockwise. */
static inline int pc_rotate_half(const struct pc_halfedges *edges, int h)
{
    return edges->twin[pc_previous_half(h)];
}

/* The vertices that h leaves and reaches, and the third of its triangle. */
static inline struct pc_halfedge_vertex *pc_tail(const struct pc_halfedges *edges, int h)
{
    return &edges->vertices[edges->from[h]];
}

static inline struct pc_halfedge_vertex *pc_head(const struct pc_halfedges *edges, int h)
{
    return pc_tail(edges, pc_next_half(h));
}

static inline struct pc_halfedge_vertex *pc_apex(const struct pc_halfedges *edges, int h)
{
    return pc_tail(edges, pc_previous_half(h));
}

/* Takes any triangles. Those at an edge that is not manifold are dropped, and fans that only touch
 * at a vertex are separated. Holes with a perimeter under `small_hole` are filled. */
void pc_halfedges_build(struct pc_halfedges *edges, const struct pc_mesh *mesh, float small_hole);
void pc_halfedges_to_mesh(const struct pc_halfedges *edges, struct pc_mesh *mesh);
void pc_halfedges_free(struct pc_halfedges *edges);

/* Adds a vertex half way along the edge. */
void pc_split_edge(struct pc_halfedges *edges, int h);

/* Merges the tail into the head. It may if the mesh stays manifold: the link condition. */
bool pc_may_collapse_edge(const struct pc_halfedges *edges, int h);
void pc_collapse_edge(struct pc_halfedges *edges, int h);

/* Joins the two apexes instead. */
bool pc_may_flip_edge(const struct pc_halfedges *edges, int h);
void pc_flip_edge(struct pc_halfedges *edges, int h);
