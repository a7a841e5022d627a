#include "apps/synth/gem.h"

#include "math/noise.h"
#include "mesh/subdivide.h"

enum { RING = 5, NORTH = 2 * RING, SOUTH };
enum { COLOUR_KEY, RELIEF_KEY, SCATTER_KEY };

/* Two poles, and between them a zigzag of ten vertices. */
static void build_icosahedron(struct pc_mesh *mesh)
{
    pc_mesh_resize(mesh, 2 * RING + 2, 4 * RING);
    mesh->positions[NORTH] = (pc_vec3){0, 1, 0};
    mesh->positions[SOUTH] = (pc_vec3){0, -1, 0};
    for (int v = 0; v < 2 * RING; v++) {
        float angle = PC_PI * (float)v / RING;
        int next = (v + 1) % (2 * RING), after = (v + 2) % (2 * RING);
        bool is_upper = v % 2 == 0;
        mesh->positions[v] = pc_unit((pc_vec3){sinf(angle), is_upper ? 0.5F : -0.5F, cosf(angle)});
        mesh->triangles[2 * v] =
            is_upper ? (pc_triangle){{v, next, after}} : (pc_triangle){{v, after, next}};
        mesh->triangles[2 * v + 1] =
            is_upper ? (pc_triangle){{v, after, NORTH}} : (pc_triangle){{v, SOUTH, after}};
    }
}

void pc_gem_build(struct pc_mesh *mesh)
{
    struct pc_mesh icosahedron = {0};
    struct pc_subdivision stencil = {0};
    build_icosahedron(&icosahedron);
    pc_subdivision_prepare(&stencil, &icosahedron, 1, &(struct pc_error){0});
    pc_subdivide(&stencil, &icosahedron, mesh);
    for (int v = 0; v < mesh->vertex_count; v++)
        mesh->positions[v] = pc_unit(mesh->positions[v]);
    pc_subdivision_free(&stencil);
    pc_mesh_free(&icosahedron);
}

pc_vec3 pc_gem_colour(uint32_t key, int vertex)
{
    key = pc_hash(pc_hash(key, COLOUR_KEY), vertex);
    return pc_scale((pc_vec3){pc_uniform(key, 0), pc_uniform(key, 1), pc_uniform(key, 2)}, 255);
}

pc_vec3 pc_gem_displace(uint32_t key, int vertex, pc_vec3 place, float relief, float scatter)
{
    float height = relief * pc_signed_uniform(pc_hash(key, RELIEF_KEY), vertex);
    key = pc_hash(pc_hash(key, SCATTER_KEY), vertex);
    pc_vec3 shift = {pc_signed_uniform(key, 0), pc_signed_uniform(key, 1),
                     pc_signed_uniform(key, 2)};
    return pc_add_scaled(pc_add_scaled(place, pc_unit(place), height), shift, scatter);
}
