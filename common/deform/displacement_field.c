/* The displacements d minimise
 *
 *   sum over springs w (m . d_v - g)^2  +  sum over edges |d_a - d_b|^2  +  sum A |d_v / decay|^2,
 *
 * with m a spring's direction, g where along it the vertex should be, and A a vertex's area.
 * Only the displacements are smoothed, so the mesh keeps its detail. The normal equations change
 * with the springs, but the last term keeps them well conditioned: a few conjugate gradient steps,
 * scaled by the diagonal, cost less than one substitution with a factor. */
#include "deform/displacement_field.h"

#include "base/memory.h"
#include "mesh/topology.h"

static void lay_rings(struct pc_displacement_field *field)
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
        .sprung = PC_NEW(int, count),
        .springs_of = PC_NEW(int, count),
        .springs = PC_NEW(struct pc_vertex_term, count),
        .displacement = PC_NEW(pc_float4, count),
    };
    pc_pcg_init(&field->pcg, 4 * count);
    pc_mesh_neighbours(mesh, &field->neighbours);
    lay_rings(field);
    pc_fill_bytes(field->springs_of, -1, (size_t)count * sizeof(int));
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
    PC_FREE(field->rings, field->leftovers, field->inverse_diagonal, field->sprung,
            field->springs_of, field->springs, field->displacement);
}

static struct pc_vertex_term *springs_at(struct pc_displacement_field *field, int vertex)
{
    if (field->springs_of[vertex] < 0) {
        field->springs[field->sprung_count] = (struct pc_vertex_term){0};
        field->sprung[field->sprung_count] = vertex;
        field->springs_of[vertex] = field->sprung_count++;
    }
    return &field->springs[field->springs_of[vertex]];
}

void pc_displacement_field_add_term(struct pc_displacement_field *field, int vertex,
                                    pc_mat3 curvature, pc_vec3 slope)
{
    struct pc_vertex_term *springs = springs_at(field, vertex);
    springs->hessian[0] += pc_float4_of(curvature.x);
    springs->hessian[1] += pc_float4_of(curvature.y);
    springs->hessian[2] += pc_float4_of(curvature.z);
    springs->gradient +=
        pc_float4_of(pc_sub(slope, pc_apply(curvature, pc_displacement_at(field, vertex))));
}

void pc_displacement_field_add_plane(struct pc_displacement_field *field, int vertex,
                                     pc_vec3 direction, float gap, float weight)
{
    pc_vertex_term_add_plane(springs_at(field, vertex), direction,
                             gap + pc_dot(direction, pc_displacement_at(field, vertex)), weight);
}

/* product = (L + anchor) x, where L x sums each vertex's differences from its neighbours. Returns
 * x . product, axis by axis. */
static pc_float4 stretch(const struct pc_displacement_field *field, float anchor,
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
    pc_float4 energy = stretch(field, field->anchor, d, result);
    for (int i = 0; i < field->sprung_count; i++) {
        int v = field->sprung[i];
        pc_float4 data = pc_vertex_term_multiply(&field->springs[i], d[v]);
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
    for (int i = 0; i < field->sprung_count; i++) {
        int v = field->sprung[i];
        const pc_float4 *h = field->springs[i].hessian;
        residual[v] -= field->springs[i].gradient;
        field->inverse_diagonal[v] = ones / (diagonal(field, v) + h[0][0] + h[1][1] + h[2][2]);
    }
    const struct pc_pcg_problem problem = {field, multiply, (float *)field->inverse_diagonal,
                                           .negligible = 1e-20F};
    pc_pcg_solve(&field->pcg, &problem, iterations, (float *)field->displacement);
    while (field->sprung_count > 0)
        field->springs_of[field->sprung[--field->sprung_count]] = -1;
}

void pc_displacement_field_smooth(struct pc_displacement_field *field)
{
    pc_float4 *product = (pc_float4 *)field->pcg.product;
    stretch(field, 0, field->displacement, product);
    for (int v = 0; v < field->count; v++)
        field->displacement[v] -= product[v] / (float)(1 + pc_csr_row_size(&field->neighbours, v));
}
