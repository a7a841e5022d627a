/* Cotangent weights, Taubin's filter, vertex terms, the Laplacian deformer against its own energy,
 * and fits of rigid motion. */
#include "deform/deformer.h"
#include "ball.h"
#include "check.h"
#include "deform/arap.h"
#include "math/noise.h"
#include "math/similarity.h"
#include "mesh/taubin.h"

static pc_vec3 random_vector(uint32_t seed, int index)
{
    return (pc_vec3){pc_normal(seed, 3 * index), pc_normal(seed, 3 * index + 1),
                     pc_normal(seed, 3 * index + 2)};
}

static void check_similarity(uint32_t seed)
{
    enum { COUNT = 6 };
    struct pc_similarity wanted = pc_compose_twist(PC_IDENTITY_TRANSFORM, (pc_vec3){0},
                                                   random_vector(seed, 0), random_vector(seed, 1));
    wanted.scale = 0.5F + (float)(seed % 4);
    pc_vec3 from[COUNT], to[COUNT];
    float weights[COUNT] = {0, 1, 2, 1, 3, 1};
    for (int i = 0; i < COUNT; i++) {
        from[i] = random_vector(seed, 2 + i);
        from[i].z *= (float)(seed % 2); /* Points in a plane must not be mirrored. */
        to[i] = i ? pc_transform(&wanted, from[i]) : (pc_vec3){9, 9, 9};
    }
    struct pc_similarity found = pc_fit_similarity(from, to, weights, COUNT, true);
    pc_vec3 probe = {1, -2, 3};
    CHECK_NEAR(pc_distance(pc_transform(&found, probe), pc_transform(&wanted, probe)), 0, 1e-3);
    CHECK_NEAR(pc_distance(pc_transform_inverse(&found, pc_transform(&found, probe)), probe), 0,
               1e-4);
}

/* field <- L field */
static void apply_laplacian(struct pc_deformer *deformer, pc_vec3 *field)
{
    pc_float4 *deltas = PC_NEW(pc_float4, deformer->count);
    pc_laplacian_coordinates(deformer, field, deltas);
    for (int v = 0; v < deformer->count; v++)
        field[v] = (pc_vec3){deltas[v][0], deltas[v][1], deltas[v][2]};
    free(deltas);
}

/* At the minimum, the gradients of the elastic and the data terms cancel at each vertex. */
static void check_minimum(struct pc_mesh *mesh)
{
    const float stretching = 0.3F, bending = 2;
    int count = mesh->vertex_count;
    struct pc_deformer deformer;
    pc_deformer_init(&deformer, mesh, (struct pc_elasticity){stretching, bending, .anchor = 1e-9F});
    for (int v = 0; v < count; v++)
        pc_vertex_term_add_plane(&deformer.terms[v], pc_unit(random_vector(1, v)), pc_normal(2, v),
                                 1);
    pc_vec3 *moves = PC_NEW(pc_vec3, count), *once = PC_NEW(pc_vec3, count),
            *twice = PC_NEW(pc_vec3, count);
    pc_deform(&deformer, NULL, 200, moves);
    memcpy(once, moves, sizeof *moves * count);
    apply_laplacian(&deformer, once);
    memcpy(twice, once, sizeof *moves * count);
    apply_laplacian(&deformer, twice);
    for (int v = 0; v < count; v++) {
        pc_vec3 along = pc_unit(random_vector(1, v));
        pc_vec3 data = pc_scale(along, pc_normal(2, v) - pc_dot(along, moves[v]));
        pc_vec3 elastic = pc_add_scaled(pc_scale(once[v], stretching), twice[v], bending);
        CHECK_NEAR(pc_distance(data, elastic), 0, 0.01);
    }
    PC_FREE(moves, once, twice);
    pc_deformer_free(&deformer);
}

/* A mesh that has only been rotated has no ARAP energy. */
static void check_arap(const struct pc_mesh *rest)
{
    int count = rest->vertex_count;
    struct pc_similarity turn = pc_compose_twist(PC_IDENTITY_TRANSFORM, (pc_vec3){0},
                                                 (pc_vec3){0.4F, -1, 0.7F}, (pc_vec3){1, 2, 3});
    struct pc_mesh turned = {0};
    pc_mesh_copy(&turned, rest);
    for (int v = 0; v < count; v++)
        turned.positions[v] = pc_transform(&turn, rest->positions[v]);
    pc_mesh_update_normals(&turned);
    struct pc_deformer deformer;
    pc_deformer_init(&deformer, rest, (struct pc_elasticity){1, 1, .anchor = 1e-5F});
    pc_mat3 *rotations = PC_NEW(pc_mat3, count);
    pc_float4 *relaxed = PC_NEW(pc_float4, count), *deltas = PC_NEW(pc_float4, count);
    pc_arap_rotations(&deformer, rest, &turned, rotations);
    pc_arap_coordinates(&deformer, rest, &turned, NULL, rotations, relaxed);
    pc_laplacian_coordinates(&deformer, turned.positions, deltas);
    for (int v = 0; v < count; v++)
        for (int k = 0; k < 3; k++)
            CHECK_NEAR(relaxed[v][k], deltas[v][k], 1e-3);
    PC_FREE(rotations, relaxed, deltas);
    pc_deformer_free(&deformer);
    pc_mesh_free(&turned);
}

static float weight_of(const struct pc_laplacian *laplacian, int triangle, int side)
{
    const int *slots = laplacian->slots[triangle][side];
    CHECK(laplacian->weights[slots[0]] == laplacian->weights[slots[1]]);
    return laplacian->weights[slots[0]];
}

/* A 2 x 1 rectangle cut along its diagonal, and a triangle that names a vertex twice. */
static void check_cotangents(void)
{
    pc_vec3 positions[] = {{0, 0, 0}, {2, 0, 0}, {2, 1, 0}, {0, 1, 0}};
    pc_triangle triangles[] = {{{0, 1, 2}}, {{0, 2, 3}}, {{3, 3, 0}}};
    const struct pc_mesh mesh = {0, 4, 3, positions, .triangles = triangles};
    struct pc_laplacian laplacian;
    pc_laplacian_init(&laplacian, &mesh);
    pc_laplacian_set_weights(&laplacian, &mesh, -INFINITY, INFINITY);
    CHECK(weight_of(&laplacian, 0, 0) == 0.25F && weight_of(&laplacian, 0, 1) == 1);
    CHECK(weight_of(&laplacian, 0, 2) == 0 && weight_of(&laplacian, 1, 2) == 1);

    /* For u = x, u . L u is the area. */
    pc_float4 u[4], product[4], energy = {0};
    for (int v = 0; v < 4; v++)
        u[v] = pc_float4_of(positions[v]);
    pc_laplacian_apply(&laplacian, u, product);
    for (int v = 0; v < 4; v++)
        energy += u[v] * product[v];
    CHECK(energy[0] == 2 && energy[1] == 2);

    pc_laplacian_set_weights(&laplacian, &mesh, 0.25F, 1);
    CHECK(weight_of(&laplacian, 0, 1) == 0.5F && weight_of(&laplacian, 0, 2) == 0.25F);
    pc_laplacian_free(&laplacian);
}

/* Noise adds area. The filter takes most of that out, and keeps the volume. */
static void check_taubin(struct pc_mesh *mesh)
{
    float area = pc_mesh_area(mesh), volume = pc_mesh_volume(mesh);
    for (int v = 0; v < mesh->vertex_count; v++)
        mesh->positions[v] =
            pc_add_scaled(mesh->positions[v], mesh->normals[v], 0.02F * pc_normal(3, v));
    CHECK(pc_mesh_area(mesh) > 1.05F * area);
    pc_float4 *scratch = PC_NEW(pc_float4, mesh->vertex_count);
    for (int round = 0; round < 5; round++)
        pc_taubin_smooth(mesh, 0.5F, -0.53F, scratch);
    CHECK_NEAR(pc_mesh_area(mesh) / area, 1, 0.025);
    CHECK_NEAR(pc_mesh_volume(mesh) / volume, 1, 0.025);
    free(scratch);
}

/* In both layouts, H u + g is half the gradient of weight (n . u - distance)^2. */
static void check_vertex_terms(void)
{
    const pc_vec3 normal = {0.48F, 0.6F, 0.64F}, u = {1, -2, 3};
    const float distance = 0.3F, weight = 2;
    struct pc_vertex_term term = {0};
    struct pc_vertex_terms terms;
    pc_vertex_terms_init(&terms, 20);
    pc_vertex_term_add_plane(&term, normal, distance, weight);
    pc_vertex_terms_add_plane(&terms, 19, normal, distance, weight);
    CHECK(pc_has_vertex_term(&terms, 19) && !pc_has_vertex_term(&terms, 18));
    pc_vec3 wanted = pc_scale(normal, weight * (pc_dot(normal, u) - distance));
    pc_vec3 alone = pc_vec3_of(pc_vertex_term_multiply(&term, pc_float4_of(u)) + term.gradient);
    pc_vec3 listed =
        pc_add(pc_apply(pc_vertex_hessian(&terms, 19), u), pc_vertex_gradient(&terms, 19));
    CHECK_NEAR(pc_distance(alone, wanted), 0, 1e-6);
    CHECK_NEAR(pc_distance(listed, wanted), 0, 1e-6);
    pc_vertex_terms_free(&terms);
}

int main(void)
{
    for (uint32_t seed = 0; seed < 40; seed++)
        check_similarity(seed);
    struct pc_mesh mesh = make_ellipsoid((pc_vec3){0.5F, 0.4F, 0.3F}, 8);
    check_minimum(&mesh);
    check_arap(&mesh);
    check_taubin(&mesh);
    check_cotangents();
    check_vertex_terms();
    pc_mesh_free(&mesh);
}
