#include "mesh/subdivide.h"

#include "base/limits.h"
#include "base/memory.h"
#include "mesh/topology.h"

/* The corners of a triangle's children: 0 to 2 are its own, and 3 + c halves the edge from c. */
static const int CHILDREN[4][3] = {{0, 3, 5}, {3, 1, 4}, {5, 4, 2}, {3, 4, 5}};

/* `midpoints` runs beside the neighbour lists, and an edge is kept at its lower end. */
static int midpoint_of(struct pc_subdivision *stencil, const struct pc_csr *neighbours,
                       int *midpoints, int a, int b)
{
    if (a == b)
        return a;
    struct pc_edge_ends ends = {pc_min(a, b), pc_max(a, b)};
    int edge = neighbours->start[ends.first];
    while (neighbours->items[edge] != ends.second)
        edge++;
    if (!midpoints[edge]) {
        stencil->parents[stencil->vertex_count - stencil->coarse.vertex_count] = ends;
        midpoints[edge] = stencil->vertex_count++;
    }
    return midpoints[edge];
}

static void add_level(struct pc_subdivision *stencil)
{
    struct pc_mesh last = {.vertex_count = stencil->vertex_count,
                           .triangle_count = stencil->triangle_count,
                           .triangles = stencil->triangles};
    struct pc_csr neighbours = {0};
    pc_mesh_neighbours(&last, &neighbours);
    int directed_edges = neighbours.start[last.vertex_count];
    int *midpoints = PC_NEW(int, directed_edges);
    PC_RESERVE(stencil->parents,
               last.vertex_count - stencil->coarse.vertex_count + directed_edges / 2);
    stencil->triangle_count *= 4;
    stencil->triangles = PC_NEW(pc_triangle, stencil->triangle_count);
    for (int t = 0; t < last.triangle_count; t++) {
        const int *corner = last.triangles[t].corner;
        int points[6];
        for (int c = 0; c < 3; c++) {
            points[c] = corner[c];
            points[3 + c] =
                midpoint_of(stencil, &neighbours, midpoints, corner[c], corner[(c + 1) % 3]);
        }
        for (int child = 0; child < 4; child++)
            for (int c = 0; c < 3; c++)
                stencil->triangles[4 * t + child].corner[c] = points[CHILDREN[child][c]];
    }
    PC_FREE(midpoints, last.triangles);
    pc_csr_free(&neighbours);
}

bool pc_subdivision_prepare(struct pc_subdivision *stencil, const struct pc_mesh *coarse,
                            int levels, struct pc_error *err)
{
    if (stencil->levels == levels && pc_mesh_same_topology(&stencil->coarse, coarse))
        return true;
    /* Loose triangles gain the most vertices, and those fewer than they gain triangles. */
    long long triangles = (long long)coarse->triangle_count << 2 * levels;
    if (levels > 0 && coarse->vertex_count + triangles > PC_MAX_VERTICES)
        return pc_fail(err, "subdividing %d times makes %lld triangles, which is too many", levels,
                       triangles);
    stencil->levels = levels;
    pc_mesh_copy(&stencil->coarse, coarse);
    stencil->vertex_count = coarse->vertex_count;
    stencil->triangle_count = coarse->triangle_count;
    PC_RESERVE(stencil->triangles, coarse->triangle_count);
    PC_COPY(stencil->triangles, coarse->triangles, coarse->triangle_count);
    for (int level = 0; level < levels; level++)
        add_level(stencil);
    return true;
}

void pc_subdivision_free(struct pc_subdivision *stencil)
{
    pc_mesh_free(&stencil->coarse);
    PC_FREE(stencil->triangles, stencil->parents);
    *stencil = (struct pc_subdivision){0};
}

static struct pc_edge_ends parents_of(const struct pc_subdivision *stencil, int vertex)
{
    return stencil->parents[vertex - stencil->coarse.vertex_count];
}

/* In place, from the last triangle back, so that none is overwritten before its turn. */
static void split_uvs(pc_vec2 *uvs, int triangle_count)
{
    for (int t = triangle_count - 1; t >= 0; t--) {
        pc_vec2 points[6];
        for (int c = 0; c < 3; c++) {
            pc_vec2 from = uvs[3 * t + c], to = uvs[3 * t + (c + 1) % 3];
            points[c] = from;
            points[3 + c] = (pc_vec2){(from.x + to.x) / 2, (from.y + to.y) / 2};
        }
        for (int child = 0; child < 4; child++)
            for (int c = 0; c < 3; c++)
                uvs[3 * (4 * t + child) + c] = points[CHILDREN[child][c]];
    }
}

void pc_subdivide(const struct pc_subdivision *stencil, const struct pc_mesh *coarse,
                  struct pc_mesh *fine)
{
    pc_mesh_copy(fine, coarse);
    fine->has_polygons &= stencil->levels == 0;
    pc_mesh_resize(fine, stencil->vertex_count, stencil->triangle_count);
    PC_COPY(fine->triangles, stencil->triangles, stencil->triangle_count);
    for (int v = coarse->vertex_count; v < fine->vertex_count; v++) {
        struct pc_edge_ends ends = parents_of(stencil, v);
        fine->positions[v] =
            pc_lerp(fine->positions[ends.first], fine->positions[ends.second], 0.5F);
        if (fine->has_normals)
            fine->normals[v] =
                pc_unit(pc_add(fine->normals[ends.first], fine->normals[ends.second]));
    }
    if (fine->has_colours)
        pc_subdivide_colours(stencil, fine->colours);
    for (int level = 0; fine->has_uvs && level < stencil->levels; level++)
        split_uvs(fine->uvs, coarse->triangle_count << 2 * level);
}

void pc_subdivide_colours(const struct pc_subdivision *stencil, pc_colour *colours)
{
    for (int v = stencil->coarse.vertex_count; v < stencil->vertex_count; v++) {
        struct pc_edge_ends ends = parents_of(stencil, v);
        colours[v] = pc_colour_of(pc_lerp(pc_colour_vector(colours[ends.first]),
                                          pc_colour_vector(colours[ends.second]), 0.5F));
    }
}

void pc_subdivide_region(const struct pc_subdivision *stencil, bool *inside)
{
    for (int v = stencil->coarse.vertex_count; v < stencil->vertex_count; v++) {
        struct pc_edge_ends ends = parents_of(stencil, v);
        inside[v] = inside[ends.first] && inside[ends.second];
    }
}
