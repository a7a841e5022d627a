/* Templates of made-up solids: even, manifold and true to the shape, whatever the input's flaws. */
#include "base/memory.h"
#include "check.h"
#include "mesh/isosurface.h"
#include "mesh/topology.h"
#include "methods/remesh/template.h"

enum { SIDE = 48 }; /* lengths are in cells */

static const pc_vec3 CENTRE = {16.3F, 16.1F, 16.2F}, ROD_TIP = {16.3F, 16.1F, 44};
static const float RADIUS = 13;

static float ball(pc_vec3 p, pc_vec3 centre, float radius)
{
    return radius - pc_distance(p, centre);
}

static float sphere(pc_vec3 p)
{
    return ball(p, CENTRE, RADIUS);
}

/* The sphere, hollow and with a thin rod; a ball beside it; and a speck. */
static float still_life(pc_vec3 p)
{
    float rod = ball(p, (pc_vec3){CENTRE.x, CENTRE.y, pc_clampf(p.z, 25, ROD_TIP.z)}, 1.1F);
    float body = fminf(fmaxf(sphere(p), rod), -ball(p, CENTRE, 6));
    return fmaxf(body,
                 fmaxf(ball(p, (pc_vec3){40, 40, 8}, 3), ball(p, (pc_vec3){40, 8, 40}, 0.9F)));
}

static struct pc_mesh solid(float (*depth)(pc_vec3))
{
    float *values = PC_NEW(float, SIDE *SIDE *SIDE), *value = values;
    for (int z = 0; z < SIDE; z++)
        for (int y = 0; y < SIDE; y++)
            for (int x = 0; x < SIDE; x++)
                *value++ = depth((pc_vec3){(float)x, (float)y, (float)z});
    struct pc_mesh mesh = {0};
    struct pc_isosurface *surface = pc_isosurface_new();
    pc_isosurface_begin(surface, &mesh, (pc_vec3){0, 0, 0}, 1);
    pc_isosurface_add(surface, (int[3]){0}, (int[3]){SIDE, SIDE, SIDE}, values);
    pc_isosurface_free(surface);
    free(values);
    return mesh;
}

/* Replaces a mesh by its template. */
static void remesh(struct pc_mesh *mesh, float edge)
{
    struct pc_template_params params = pc_template_defaults();
    struct pc_mesh template = {0};
    struct pc_error err = {0};
    params.edge = edge;
    CHECK(pc_make_template(mesh, &params, &template, &err));
    CHECK(pc_mesh_check(&template, &err));
    pc_mesh_free(mesh);
    *mesh = template;
}

static int piece_count(const struct pc_mesh *mesh)
{
    int *pieces = PC_NEW(int, mesh->vertex_count), count = pc_mesh_components(mesh, pieces);
    free(pieces);
    return count;
}

/* Marching cubes itself is up to 0.03 inside the sphere. */
static void check_on_sphere(const struct pc_mesh *mesh, float tolerance)
{
    for (int v = 0; v < mesh->vertex_count; v++)
        CHECK_NEAR(sphere(mesh->positions[v]), 0, tolerance);
    for (int t = 0; t < mesh->triangle_count; t++) {
        pc_vec3 outwards = pc_sub(mesh->positions[mesh->triangles[t].corner[0]], CENTRE);
        pc_vec3 normal = pc_triangle_normal(mesh->positions, mesh->triangles[t]);
        CHECK(pc_dot(pc_unit(normal), pc_unit(outwards)) > 0.8F);
    }
}

static void check_whole_sphere(struct pc_mesh *mesh, float tolerance)
{
    CHECK(pc_mesh_is_closed_manifold(mesh));
    CHECK(mesh->triangle_count == 2 * mesh->vertex_count - 4); /* one piece, and no handle */
    check_on_sphere(mesh, tolerance);
    pc_mesh_free(mesh);
}

static void test_edges_are_even(float edge)
{
    struct pc_mesh mesh = solid(sphere);
    remesh(&mesh, edge);
    CHECK_NEAR(pc_mesh_mean_edge(&mesh) / edge, 1, 0.08);
    for (const pc_triangle *t = mesh.triangles; t < mesh.triangles + mesh.triangle_count; t++)
        CHECK_NEAR(pc_distance(mesh.positions[t->corner[0]], mesh.positions[t->corner[1]]) / edge,
                   1.05, 0.45); /* 4/5 to 4/3, and a slide */
    check_whole_sphere(&mesh, 0.04F);
}

static void test_pieces_and_thin_parts(void)
{
    struct pc_mesh mesh = solid(still_life);
    CHECK(piece_count(&mesh) == 4);
    remesh(&mesh, 3); /* more than the rod is wide */
    CHECK(pc_mesh_is_closed_manifold(&mesh));
    CHECK(piece_count(&mesh) == 2);
    CHECK(pc_box_of(mesh.positions, mesh.vertex_count).high.z > ROD_TIP.z - 1);
    CHECK_NEAR(pc_mesh_volume(&mesh) / (4 * PC_PI / 3 * powf(RADIUS, 3)), 1, 0.03);
    pc_mesh_free(&mesh);
}

/* Loose triangles, inside out, with a hole, a fin, a repeat and one without area. */
static void test_flawed_scan(void)
{
    struct pc_mesh whole = solid(sphere), mesh = {0};
    int count = whole.triangle_count;
    pc_mesh_resize(&mesh, 3 * count + 1, count + 2);
    for (int v = 0; v < 3 * count; v++) {
        mesh.positions[v] = whole.positions[whole.triangles[v / 3].corner[2 - v % 3]];
        mesh.triangles[v / 3].corner[v % 3] = v;
    }
    mesh.positions[3 * count] = (pc_vec3){40, 40, 40};
    mesh.triangles[count] = (pc_triangle){{3000, 3001, 3 * count}};
    mesh.triangles[count + 1] = mesh.triangles[2000];
    mesh.triangles[3000] = (pc_triangle){{7, 7, 9}};
    remesh(&mesh, NAN);
    check_whole_sphere(&mesh, 0.15F); /* a filled hole is flat */
    pc_mesh_free(&whole);
}

static void test_open_scan(bool as_points)
{
    struct pc_mesh mesh = solid(sphere);
    bool *keep = PC_NEW(bool, mesh.vertex_count);
    for (int v = 0; v < mesh.vertex_count; v++)
        keep[v] = mesh.positions[v].z > CENTRE.z;
    pc_mesh_keep_vertices(&mesh, keep);
    float area = pc_mesh_area(&mesh);
    pc_mesh_update_normals(&mesh);
    mesh.triangle_count *= !as_points;
    remesh(&mesh, NAN);
    CHECK(!pc_mesh_is_closed_manifold(&mesh) && piece_count(&mesh) == 1);
    CHECK_NEAR(pc_mesh_area(&mesh) / area, 1, as_points ? 0.2 : 0.02); /* points reach further */
    check_on_sphere(&mesh, as_points ? 0.4F : 0.04F);                  /* seen: 0.31, at the rim */
    pc_mesh_free(&mesh);
    free(keep);
}

static void test_strewn_points(void)
{
    unsigned short seed[3] = {4, 5, 6};
    struct pc_mesh mesh = {.has_normals = true};
    pc_mesh_resize(&mesh, 3000, 0);
    for (int v = 0; v < mesh.vertex_count; v++) {
        float z = 2 * (float)erand48(seed) - 1, turn = 2 * PC_PI * (float)erand48(seed);
        mesh.normals[v] =
            (pc_vec3){sqrtf(1 - z * z) * cosf(turn), sqrtf(1 - z * z) * sinf(turn), z};
        mesh.positions[v] = pc_add_scaled(CENTRE, mesh.normals[v], RADIUS);
    }
    remesh(&mesh, NAN);
    check_whole_sphere(&mesh, 0.15F); /* tangent planes stand outside a convex surface */
}

/* Random triangles among a few vertices break every rule at once. */
static void test_tangles(void)
{
    unsigned short seed[3] = {7, 8, 9};
    struct pc_template_params params = {.edge = 0.2F};
    struct pc_mesh mesh = {0}, template = {0};
    int made = 0;
    for (int trial = 0; trial < 200; trial++) {
        pc_mesh_resize(&mesh, 4 + trial % 9, 1 + trial % 23);
        for (int i = 0; i < 3 * mesh.vertex_count; i++)
            ((float *)mesh.positions)[i] = (float)(nrand48(seed) % 4) / 3;
        for (int i = 0; i < 3 * mesh.triangle_count; i++)
            mesh.triangles[i / 3].corner[i % 3] = (int)(nrand48(seed) % mesh.vertex_count);
        struct pc_error err = {0};
        if (!pc_make_template(&mesh, &params, &template, &err))
            continue;
        CHECK(pc_mesh_check(&template, &err) && pc_mesh_is_closed_manifold(&template));
        made++;
    }
    CHECK(made > 50);
    pc_mesh_free(&mesh);
    pc_mesh_free(&template);
}

static float fine_on_top(const void *context, pc_vec3 point)
{
    return point.z > CENTRE.z + 6 ? *(const float *)context : 1;
}

static void test_sizing_field(void)
{
    const float edge = 2.5F, fine = 0.3F;
    struct pc_template_params params = {.edge = edge, .size_at = fine_on_top, .context = &fine};
    struct pc_mesh mesh = solid(sphere), template = {0};
    CHECK(pc_make_template(&mesh, &params, &template, &(struct pc_error){0}));
    CHECK(pc_mesh_is_closed_manifold(&template));
    check_on_sphere(&template, 0.1F);
    float sums[2] = {0}, counts[2] = {0};
    for (int t = 0; t < template.triangle_count; t++) {
        const int *corner = template.triangles[t].corner;
        pc_vec3 a = template.positions[corner[0]], b = template.positions[corner[1]];
        CHECK(pc_distance(a, b) <
              2.5F * pc_distance(a, template.positions[corner[2]])); /* graded */
        if (a.z < CENTRE.z - 2 || a.z > CENTRE.z + 7) {
            sums[a.z > CENTRE.z] += pc_distance(a, b);
            counts[a.z > CENTRE.z]++;
        }
    }
    CHECK_NEAR(sums[0] / counts[0] / edge, 1, 0.12);
    CHECK_NEAR(sums[1] / counts[1] / edge / fine, 1, 0.12);
    pc_mesh_free(&mesh);
    pc_mesh_free(&template);
}

int main(void)
{
    test_sizing_field();
    test_edges_are_even(0.6F);
    test_edges_are_even(1.4F);
    test_edges_are_even(4);
    test_pieces_and_thin_parts();
    test_flawed_scan();
    test_open_scan(false);
    test_open_scan(true);
    test_strewn_points();
    test_tangles();
}
