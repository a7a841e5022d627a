/* The displacements d minimise
 *
 *   sum_v (d_v . H d_v + 2 g . d_v)  +  sum_edges |d_a - d_b|^2  +  sum_v A |d_v / decay|^2,
 *
 * with H and g a vertex's data term, and A the mean area of a vertex. Only the displacements are
 * smoothed, so the mesh keeps its detail. The normal equations change with the data, but the last
 * term keeps them well conditioned: a few steps of Jacobi PCG cost less than one substitution with
 * a Cholesky factor. */
#include "deform/displacement_field.h"

#include "base/memory.h"
#include "mesh/topology.h"

static void build_rings(struct pc_displacement_field *field)
{
    const struct pc_csr *neighbours = &field->neighbours;
    PC_RESERVE(field->rings, field->count);
    for (int v = 0; v < field->count; v++) {
        const int *others = &neighbours->items[neighbours->start[v]];
        int valence = pc_csr_row_size(neighbours, v);
        for (int i = 0; i < PC_USUAL_VALENCE; i++)
            field->rings[v][i] = i < valence ? others[i] : v;
        for (int i = PC_USUAL_VALENCE; i < valence; i++) {
            PC_RESERVE(field->leftovers, field->leftover_count + 1);
            int *pair = field->leftovers[field->leftover_count++];
            pair[0] = v, pair[1] = others[i];
        }
    }
}

void pc_displacement_field_init(struct pc_displacement_field *field, const struct pc_mesh *mesh)
{
    int count = mesh->vertex_count;
    *field = (struct pc_displacement_field){
        .count = count,
        .inverse_diagonal = PC_NEW(pc_float4, count),
        .term_vertices = PC_NEW(int, count),
        .term_of_vertex = PC_NEW(int, count),
        .terms = PC_NEW(struct pc_vertex_term, count),
        .displacement = PC_NEW(pc_float4, count),
    };
    pc_pcg_init(&field->pcg, 4 * count);
    pc_mesh_neighbours(mesh, &field->neighbours);
    build_rings(field);
    pc_fill_bytes(field->term_of_vertex, -1, (size_t)count * sizeof(int));
}

void pc_displacement_field_reset(struct pc_displacement_field *field, float area, float decay)
{
    field->anchor = area / (float)field->count / pc_square(decay);
    PC_ZERO(field->displacement, field->count);
}

void pc_displacement_field_free(struct pc_displacement_field *field)
{
    pc_csr_free(&field->neighbours);
    pc_pcg_free(&field->pcg);
    PC_FREE(field->rings, field->leftovers, field->inverse_diagonal, field->term_vertices,
            field->term_of_vertex, field->terms, field->displacement);
}

static struct pc_vertex_term *term_at(struct pc_displacement_field *field, int vertex)
{
    if (field->term_of_vertex[vertex] < 0) {
        field->terms[field->term_count] = (struct pc_vertex_term){0};
        field->term_vertices[field->term_count] = vertex;
        field->term_of_vertex[vertex] = field->term_count++;
    }
    return &field->terms[field->term_of_vertex[vertex]];
}

void pc_displacement_field_add_term(struct pc_displacement_field *field, int vertex,
                                    pc_mat3 hessian, pc_vec3 gradient)
{
    struct pc_vertex_term *term = term_at(field, vertex);
    term->hessian[0] += pc_float4_of(hessian.x);
    term->hessian[1] += pc_float4_of(hessian.y);
    term->hessian[2] += pc_float4_of(hessian.z);
    term->gradient +=
        pc_float4_of(pc_sub(gradient, pc_apply(hessian, pc_displacement_at(field, vertex))));
}

void pc_displacement_field_add_plane(struct pc_displacement_field *field, int vertex,
                                     pc_vec3 direction, float distance, float weight)
{
    pc_vertex_term_add_plane(term_at(field, vertex), direction,
                             distance + pc_dot(direction, pc_displacement_at(field, vertex)),
                             weight);
}

/* product = (L + anchor I) x, with the uniform Laplacian L. Returns x . product, axis by axis. */
static pc_float4 apply_laplacian(const struct pc_displacement_field *field, float anchor,
                                 const pc_float4 *x, pc_float4 *restrict product)
{
    pc_float4 energy = {0};
    for (int v = 0, count = field->count; v < count; v++) {
        const int *ring = field->rings[v];
        pc_float4 around =
            (x[ring[0]] + x[ring[1]] + x[ring[2]]) + (x[ring[3]] + x[ring[4]] + x[ring[5]]);
        product[v] = (PC_USUAL_VALENCE + anchor) * x[v] - around;
        energy += product[v] * x[v];
    }
    for (int i = 0, count = field->leftover_count; i < count; i++) {
        int v = field->leftovers[i][0];
        pc_float4 difference = x[v] - x[field->leftovers[i][1]];
        product[v] += difference;
        energy += difference * x[v];
    }
    return energy;
}

/* product = (L + anchor I + H) x */
static float multiply(void *context, const float *x, float *product)
{
    const struct pc_displacement_field *field = context;
    const pc_float4 *d = (const pc_float4 *)x;
    pc_float4 *restrict result = (pc_float4 *)product;
    pc_float4 energy = apply_laplacian(field, field->anchor, d, result);
    for (int i = 0; i < field->term_count; i++) {
        int v = field->term_vertices[i];
        pc_float4 data = pc_vertex_term_multiply(&field->terms[i], d[v]);
        result[v] += data;
        energy += data * d[v];
    }
    return pc_float4_sum(energy);
}

static float diagonal(const struct pc_displacement_field *field, int v)
{
    return (float)pc_csr_row_size(&field->neighbours, v) + field->anchor;
}

void pc_displacement_field_solve(struct pc_displacement_field *field, int iterations)
{
    const pc_float4 ones = {1, 1, 1, 1};
    pc_float4 *residual = (pc_float4 *)field->pcg.residual;
    multiply(field, (float *)field->displacement, field->pcg.residual);
    for (int v = 0; v < field->count; v++) {
        residual[v] = -residual[v];
        field->inverse_diagonal[v] = ones / diagonal(field, v);
    }
    for (int i = 0; i < field->term_count; i++) {
        int v = field->term_vertices[i];
        const pc_float4 *h = field->terms[i].hessian;
        residual[v] -= field->terms[i].gradient;
        field->inverse_diagonal[v] = ones / (diagonal(field, v) + h[0][0] + h[1][1] + h[2][2]);
    }
    const struct pc_pcg_problem problem = {field, multiply, (float *)field->inverse_diagonal,
                                           .negligible = 1e-20F};
    pc_pcg_solve(&field->pcg, &problem, iterations, (float *)field->displacement);
    while (field->term_count > 0)
        field->term_of_vertex[field->term_vertices[--field->term_count]] = -1;
}

void pc_displacement_field_smooth(struct pc_displacement_field *field)
{
    pc_float4 *product = (pc_float4 *)field->pcg.product;
    apply_laplacian(field, 0, field->displacement, product);
    for (int v = 0; v < field->count; v++)
        field->displacement[v] -= product[v] / (float)(1 + pc_csr_row_size(&field->neighbours, v));
}
