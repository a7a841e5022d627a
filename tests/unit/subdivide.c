/* Subdivision of three triangles that share an edge: open, and not a manifold. */
#include "mesh/subdivide.h"
#include "base/memory.h"
#include "check.h"

/* Colours and UVs are linear in the position, and must stay so. */
static pc_vec2 uv_at(pc_vec3 position)
{
    return (pc_vec2){position.x + position.z, position.y};
}

static void make_fins(struct pc_mesh *mesh)
{
    const pc_vec3 positions[] = {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {0, 1, 1}};
    const pc_triangle triangles[] = {{{0, 1, 2}}, {{1, 0, 3}}, {{0, 1, 4}}};
    *mesh = (struct pc_mesh){.has_colours = true, .has_uvs = true};
    pc_mesh_resize(mesh, 5, 3);
    PC_COPY(mesh->positions, positions, 5);
    PC_COPY(mesh->triangles, triangles, 3);
    for (int v = 0; v < 5; v++)
        mesh->colours[v] = pc_colour_of(pc_scale(positions[v], 200));
    for (int c = 0; c < 9; c++)
        mesh->uvs[c] = uv_at(positions[triangles[c / 3].corner[c % 3]]);
}

int main(void)
{
    struct pc_mesh coarse, fine = {0};
    struct pc_subdivision stencil = {0};
    struct pc_error err = {0};
    make_fins(&coarse);
    CHECK(pc_subdivision_prepare(&stencil, &coarse, 2, &err));
    pc_subdivide(&stencil, &coarse, &fine);

    enum { VERTICES = 3 * 15 - 2 * 5 }; /* 15 a triangle, with 5 on the shared edge */
    CHECK(fine.vertex_count == VERTICES && fine.triangle_count == 48);
    for (int v = 0; v < coarse.vertex_count; v++)
        CHECK(pc_distance(fine.positions[v], coarse.positions[v]) == 0);
    for (int t = 0; t < fine.triangle_count; t++) {
        pc_vec3 parent = pc_triangle_normal(coarse.positions, coarse.triangles[t / 16]);
        pc_vec3 child = pc_triangle_normal(fine.positions, fine.triangles[t]);
        CHECK(pc_distance(pc_scale(child, 16), parent) == 0);
        for (int c = 0; c < 3; c++) {
            pc_vec2 uv = uv_at(fine.positions[fine.triangles[t].corner[c]]);
            CHECK(fine.uvs[3 * t + c].x == uv.x && fine.uvs[3 * t + c].y == uv.y);
        }
    }

    bool inside[VERTICES] = {true, true, true};
    pc_subdivide_region(&stencil, inside);
    for (int v = 0; v < VERTICES; v++) {
        CHECK(inside[v] == (fine.positions[v].z == 0));
        CHECK(pc_distance(pc_colour_vector(fine.colours[v]), pc_scale(fine.positions[v], 200)) ==
              0);
    }

    /* Another topology gets another stencil; a triangle with a repeated corner is no trouble. */
    coarse.triangles[2].corner[2] = 1;
    CHECK(pc_subdivision_prepare(&stencil, &coarse, 2, &err));
    CHECK(stencil.vertex_count == 2 * 15 - 5 + 1);
    pc_subdivision_free(&stencil);
    pc_mesh_free(&coarse);
    pc_mesh_free(&fine);
}
