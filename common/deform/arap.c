#include "deform/arap.h"

static pc_mat3 frame_about(pc_vec3 normal)
{
    pc_vec3 across = pc_perpendicular(normal);
    return (pc_mat3){across, pc_cross(normal, across), normal};
}

/* Aligns the normals and fits only the angle about them, which needs no SVD. */
static pc_mat3 fit_rotation(const struct pc_laplacian *laplacian, const struct pc_mesh *rest,
                            const struct pc_mesh *mesh, int v)
{
    pc_mat3 from = frame_about(rest->normals[v]), to = frame_about(mesh->normals[v]);
    float cosine = 0, sine = 0;
    for (int e = laplacian->neighbours.start[v]; e < laplacian->neighbours.start[v + 1]; e++) {
        int other = laplacian->neighbours.items[e];
        pc_vec3 a = pc_apply(from, pc_sub(rest->positions[other], rest->positions[v]));
        pc_vec3 b = pc_apply(to, pc_sub(mesh->positions[other], mesh->positions[v]));
        cosine += laplacian->weights[e] * (a.x * b.x + a.y * b.y);
        sine += laplacian->weights[e] * (a.x * b.y - a.y * b.x);
    }
    pc_vec3 spin = pc_unit((pc_vec3){cosine, sine, 0});
    pc_mat3 about_normal = {{spin.x, -spin.y, 0}, {spin.y, spin.x, 0}, {0, 0, 1}};
    return pc_multiply(pc_transpose(to), pc_multiply(about_normal, from));
}

void pc_arap_rotations(const struct pc_deformer *deformer, const struct pc_mesh *rest,
                       const struct pc_mesh *mesh, pc_mat3 *rotations)
{
#pragma omp parallel for
    for (int v = 0; v < mesh->vertex_count; v++)
        rotations[v] = fit_rotation(&deformer->laplacian, rest, mesh, v);
}

void pc_arap_coordinates(const struct pc_deformer *deformer, const struct pc_mesh *rest,
                         const struct pc_mesh *mesh, const float *shares, const pc_mat3 *rotations,
                         pc_float4 *deltas)
{
    const struct pc_csr *neighbours = &deformer->laplacian.neighbours;
#pragma omp parallel for
    for (int v = 0; v < mesh->vertex_count; v++) {
        deltas[v] = (pc_float4){0};
        for (int e = neighbours->start[v]; e < neighbours->start[v + 1]; e++) {
            int other = neighbours->items[e];
            pc_vec3 at_rest = pc_sub(rest->positions[v], rest->positions[other]);
            pc_vec3 rotated =
                pc_lerp(pc_apply(rotations[v], at_rest), pc_apply(rotations[other], at_rest), 0.5F);
            pc_vec3 edge = pc_lerp(pc_sub(mesh->positions[v], mesh->positions[other]), rotated,
                                   shares ? (shares[v] + shares[other]) / 2 : 1);
            deltas[v] += deformer->laplacian.weights[e] * pc_float4_of(edge);
        }
    }
}
