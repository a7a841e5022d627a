/* The closest point on a triangle and on a mesh, against exhaustive searches. */
#include "mesh/nearest.h"

#include "base/memory.h"
#include "check.h"
#include "mesh/morton.h"

static pc_vec3 random_point(unsigned short seed[3])
{
    float x = (float)erand48(seed), y = (float)erand48(seed), z = (float)erand48(seed);
    return (pc_vec3){x, y, z};
}

static void check_triangle(pc_vec3 point, pc_vec3 a, pc_vec3 b, pc_vec3 c)
{
    enum { STEPS = 40 };
    struct pc_surface_point at = pc_closest_on_triangle(point, a, b, c);
    pc_vec3 w = at.weights;
    CHECK(w.x > -1e-6F && w.y >= 0 && w.z >= 0);
    pc_vec3 blend = pc_add_scaled(pc_add_scaled(pc_scale(a, w.x), b, w.y), c, w.z);
    CHECK_NEAR(pc_distance_squared(point, blend), at.distance_squared, 1e-6); /* rounding */
    for (int i = 0; i <= STEPS; i++)
        for (int j = 0; i + j <= STEPS; j++) {
            pc_vec3 other =
                pc_add_scaled(pc_lerp(a, b, (float)i / STEPS), pc_sub(c, a), (float)j / STEPS);
            CHECK(pc_distance_squared(point, other) > at.distance_squared - 1e-6F);
        }
}

static void check_search(const struct pc_mesh *mesh, unsigned short seed[3])
{
    struct pc_nearest nearest = {0};
    pc_nearest_build(&nearest, mesh);
    const pc_vec3 *p = mesh->positions;
    for (int query = 0; query < 200; query++) {
        pc_vec3 point = pc_scale(random_point(seed), 1.5F);
        float best = INFINITY;
        for (int t = 0; t < mesh->triangle_count; t++) {
            const int *c = mesh->triangles[t].corner;
            best = fminf(best,
                         pc_closest_on_triangle(point, p[c[0]], p[c[1]], p[c[2]]).distance_squared);
        }
        for (int v = 0; v < mesh->vertex_count; v++)
            best = fminf(best, pc_distance_squared(point, p[v]));
        CHECK_NEAR(pc_nearest_find(&nearest, point, -1).distance_squared, best, 1e-6);
        CHECK_NEAR(pc_nearest_find(&nearest, point, query).distance_squared, best, 1e-6);
    }
    pc_nearest_free(&nearest);
}

int main(void)
{
    unsigned short seed[3] = {1, 2, 3};
    for (int trial = 0; trial < 200; trial++) {
        pc_vec3 point = random_point(seed), a = random_point(seed);
        pc_vec3 b = random_point(seed), c = random_point(seed);
        check_triangle(point, a, b, c);
        check_triangle(point, a, b, pc_lerp(a, b, 0.3F));
        check_triangle(point, a, a, c);
        check_triangle(point, a, a, a);
    }

    struct pc_mesh mesh = {0};
    pc_mesh_resize(&mesh, 1500, 500);
    for (int v = 0; v < mesh.vertex_count; v++) {
        pc_vec3 step = random_point(seed);
        mesh.positions[v] = v % 3 ? pc_add_scaled(mesh.positions[v - 1], step, 0.05F) : step;
        mesh.triangles[v / 3].corner[v % 3] = v;
    }
    float area = pc_mesh_area(&mesh);
    check_search(&mesh, seed);
    pc_mesh_morton_sort(&mesh);
    CHECK_NEAR(pc_mesh_area(&mesh), area, 1e-5);
    mesh.triangle_count = 0;
    check_search(&mesh, seed);
    PC_ZERO(mesh.positions, mesh.vertex_count); /* all in one place: the deepest tree */
    check_search(&mesh, seed);
    pc_mesh_free(&mesh);
}
