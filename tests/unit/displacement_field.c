/* The displacement field is where the energy, written out, has no gradient. */
#include "deform/displacement_field.h"
#include "ball.h"
#include "check.h"

static const float DECAY = 0.2F, WEIGHT = 3, DISTANCE = 0.02F;
enum { TERM_EVERY = 7 };

static double energy(const struct pc_mesh *mesh, const pc_vec3 *d)
{
    double sum = 0, anchor = pc_mesh_area(mesh) / mesh->vertex_count / pc_square(DECAY);
    for (int v = 0; v < mesh->vertex_count; v++) {
        sum += anchor * pc_dot(d[v], d[v]);
        if (v % TERM_EVERY == 0)
            sum += WEIGHT * pc_square(pc_dot(mesh->normals[v], d[v]) - DISTANCE);
    }
    for (int t = 0; t < mesh->triangle_count; t++)
        for (int c = 0; c < 3; c++)
            sum += pc_distance_squared(d[mesh->triangles[t].corner[c]],
                                       d[mesh->triangles[t].corner[(c + 1) % 3]]) /
                   2;
    return sum;
}

static double derivative_at(const struct pc_mesh *mesh, pc_vec3 *d, int v)
{
    const pc_vec3 kept = d[v], nudge = {6e-4F, 0, 8e-4F};
    d[v] = pc_add(kept, nudge);
    double above = energy(mesh, d);
    d[v] = pc_sub(kept, nudge);
    double below = energy(mesh, d);
    d[v] = kept;
    return (above - below) / 2e-3;
}

int main(void)
{
    struct pc_mesh mesh = make_ellipsoid((pc_vec3){0.2F, 0.4F, 0.3F}, 12);
    pc_vec3 *d = PC_NEW(pc_vec3, mesh.vertex_count);
    CHECK(fabs(derivative_at(&mesh, d, 0)) > 1e-2);

    struct pc_displacement_field field;
    pc_displacement_field_init(&field, &mesh);
    pc_displacement_field_reset(&field, pc_mesh_area(&mesh), DECAY);
    for (int round = 0; round < 2; round++) { /* the second carries on from the first */
        for (int v = 0; v < mesh.vertex_count; v += TERM_EVERY)
            pc_displacement_field_add_plane(&field, v, mesh.normals[v],
                                            DISTANCE - pc_dot(mesh.normals[v], d[v]), WEIGHT);
        pc_displacement_field_solve(&field, round ? 60 : 2);
        for (int v = 0; v < mesh.vertex_count; v++)
            d[v] = pc_displacement_at(&field, v);
    }
    for (int v = 0; v < mesh.vertex_count; v += 3)
        CHECK_NEAR(derivative_at(&mesh, d, v), 0, 1e-5);

    pc_displacement_field_free(&field);
    pc_mesh_free(&mesh);
    free(d);
}
