/* A one-sided linear constraint that holds two points of a mesh apart along a direction. */
#pragma once

#include "base/memory.h"
#include "mesh/mesh.h"

enum { PC_SEPARATION_VERTICES = 5 };

/* direction . sum_i weights_i x_i >= distance. The first two vertices are an edge, or one vertex
 * twice, with weights that add up to 1; the rest are a triangle, with weights that add up to -1. */
struct pc_separation {
    int vertices[PC_SEPARATION_VERTICES];
    float weights[PC_SEPARATION_VERTICES];
    pc_vec3 direction;
    float distance;
};

/* Starts zeroed. */
struct pc_separations {
    int count;
    struct pc_separation *items;
};

/* Between a point along an edge and a point of a triangle. It has no direction yet. */
static inline struct pc_separation pc_separation_of(int from, int to, float along,
                                                    pc_triangle triangle, pc_vec3 weights)
{
    return (struct pc_separation){
        .vertices = {from, to, triangle.corner[0], triangle.corner[1], triangle.corner[2]},
        .weights = {1 - along, along, -weights.x, -weights.y, -weights.z}};
}

/* From the point of the triangle to the point of the edge. */
static inline pc_vec3 pc_separation_offset(const struct pc_separation *separation,
                                           const pc_vec3 *positions)
{
    pc_vec3 sum = {0}, origin = positions[separation->vertices[0]];
    for (int i = 1; i < PC_SEPARATION_VERTICES; i++)
        sum = pc_add_scaled(sum, pc_sub(positions[separation->vertices[i]], origin),
                            separation->weights[i]);
    return sum;
}

/* Positive if it is broken. */
static inline float pc_separation_shortfall(const struct pc_separation *separation,
                                            const pc_vec3 *positions)
{
    return separation->distance -
           pc_dot(separation->direction, pc_separation_offset(separation, positions));
}

static inline void pc_separations_add(struct pc_separations *list, struct pc_separation separation)
{
    PC_RESERVE(list->items, list->count + 1);
    list->items[list->count++] = separation;
}
