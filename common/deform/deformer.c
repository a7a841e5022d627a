/* With the cotangent Laplacian L and P = (1 - q) I + q L, for the squaring q, displacements u cost
 *
 *   stretching u . L u  +  bending |P L u|^2  +  u . H u + 2 g . u,
 *
 * where H and g are the per-vertex data terms. The first two terms are u . M L u, with
 * M = stretching I + bending L P^2. To draw a mesh x towards the Laplacian coordinates d, the
 * L u in them becomes L (x + u) - d:
 *
 *   (M L + H) u = -g - M (L x - d).
 *
 * PCG solves that. The preconditioner is a Cholesky factor of the same system with each vertex's H
 * made isotropic, which is a ninth of the size, and serves until the data terms have changed
 * much. */
#include "deform/deformer.h"

#include "base/memory.h"

/* Slivers have weights near infinity, and obtuse triangles negative ones. */
static const float LEAST_WEIGHT = 0.02F, MOST_WEIGHT = 8;

/* The factor is renewed when this share of the terms is off by more than this ratio. */
static const float STALE_SHARE = 0.15F, STALE_RATIO = 6;

static const float TOLERANCE = 1e-3F; /* of the first residual */

void pc_deformer_update_weights(struct pc_deformer *deformer, const struct pc_mesh *mesh)
{
    struct pc_laplacian *laplacian = &deformer->laplacian;
    pc_laplacian_set_weights(laplacian, mesh, -INFINITY, INFINITY);
    for (int e = 0; e < laplacian->neighbours.start[deformer->count]; e++)
        laplacian->weights[e] = pc_clampf(laplacian->weights[e], LEAST_WEIGHT, MOST_WEIGHT);
    PC_ZERO(deformer->factored_stiffness, deformer->count);
}

void pc_deformer_init(struct pc_deformer *deformer, const struct pc_mesh *mesh,
                      struct pc_elasticity elasticity)
{
    int count = mesh->vertex_count;
    *deformer =
        (struct pc_deformer){.count = count,
                             .elasticity = elasticity,
                             .terms = PC_NEW(struct pc_vertex_term, count),
                             .displacements = PC_NEW(pc_float4, count),
                             .factor = pc_sparse_new(count),
                             .factored_stiffness = PC_NEW(float, count),
                             .scratch = {PC_NEW(pc_float4, count), PC_NEW(pc_float4, count)}};
    pc_pcg_init(&deformer->pcg, 4 * count);
    pc_laplacian_init(&deformer->laplacian, mesh);
    pc_deformer_update_weights(deformer, mesh);
}

void pc_deformer_free(struct pc_deformer *deformer)
{
    pc_laplacian_free(&deformer->laplacian);
    pc_sparse_free(deformer->factor);
    pc_supernodal_free(&deformer->supernodal);
    pc_pcg_free(&deformer->pcg);
    PC_FREE(deformer->terms, deformer->displacements, deformer->factored_stiffness,
            deformer->scratch[0], deformer->scratch[1]);
}

void pc_laplacian_coordinates(struct pc_deformer *deformer, const pc_vec3 *positions,
                              pc_float4 *deltas)
{
    for (int v = 0; v < deformer->count; v++)
        deformer->scratch[0][v] = pc_float4_of(positions[v]);
    pc_laplacian_apply(&deformer->laplacian, deformer->scratch[0], deltas);
}

/* deltas <- M deltas */
static void apply_elasticity(const struct pc_deformer *deformer, pc_float4 *deltas)
{
    pc_float4 *bent = deformer->scratch[0], *spread = deformer->scratch[1];
    const float q = deformer->elasticity.squaring;
    int count = deformer->count;
    pc_laplacian_apply(&deformer->laplacian, deltas, bent);
    for (int twice = 0; q > 0 && twice < 2; twice++) {
        pc_laplacian_apply(&deformer->laplacian, bent, spread);
        for (int v = 0; v < count; v++)
            bent[v] = (1 - q) * bent[v] + q * spread[v];
    }
    for (int v = 0; v < count; v++)
        deltas[v] =
            deformer->elasticity.stretching * deltas[v] + deformer->elasticity.bending * bent[v];
}

/* About what it costs to move one vertex against its neighbours. */
static float rigidity(const struct pc_deformer *deformer)
{
    return deformer->elasticity.stretching + 16 * deformer->elasticity.bending;
}

static float mean_stiffness(const struct pc_vertex_term *term)
{
    return pc_vertex_term_trace(term) / 3;
}

static bool is_stale(const struct pc_deformer *deformer)
{
    const float slight = 0.02F * rigidity(deformer);
    int stale = 0, with_data = 0, with_factored_data = 0;
    for (int v = 0; v < deformer->count; v++) {
        float now = mean_stiffness(&deformer->terms[v]), then = deformer->factored_stiffness[v];
        stale += pc_maxf(now, then) + slight > STALE_RATIO * (pc_minf(now, then) + slight);
        with_data += now > 0;
        with_factored_data += then > 0;
    }
    return (float)stale > STALE_SHARE * (float)with_data || with_factored_data == 0;
}

/* A row of a sparse matrix. */
struct row {
    int count, *columns;
    double *values; /* by column */
    bool *is_listed;
};

static void add_entry(struct row *row, int column, double value)
{
    if (!row->is_listed[column])
        row->columns[row->count++] = column;
    row->is_listed[column] = true;
    row->values[column] += value;
}

static void add_laplacian_row(const struct pc_laplacian *laplacian, int v, double factor,
                              struct row *row)
{
    for (int e = laplacian->neighbours.start[v]; e < laplacian->neighbours.start[v + 1]; e++) {
        add_entry(row, v, factor * laplacian->weights[e]);
        add_entry(row, laplacian->neighbours.items[e], -factor * laplacian->weights[e]);
    }
}

/* Adds the outer product of row v of P L with itself. */
static void add_bending(struct pc_deformer *deformer, int v, struct row *row)
{
    const struct pc_laplacian *laplacian = &deformer->laplacian;
    const struct pc_csr *neighbours = &laplacian->neighbours;
    const double q = deformer->elasticity.squaring;
    add_laplacian_row(laplacian, v, 1 - q, row);
    for (int e = neighbours->start[v]; q > 0 && e < neighbours->start[v + 1]; e++) {
        add_laplacian_row(laplacian, v, q * laplacian->weights[e], row);
        add_laplacian_row(laplacian, neighbours->items[e], -q * laplacian->weights[e], row);
    }
    while (row->count > 0) {
        int last = row->columns[row->count - 1];
        for (int i = 0; i < row->count; i++)
            pc_sparse_add(deformer->factor, last, row->columns[i],
                          deformer->elasticity.bending * row->values[last] *
                              row->values[row->columns[i]]);
        row->values[last] = 0;
        row->is_listed[last] = false;
        row->count--;
    }
}

static void factorise(struct pc_deformer *deformer)
{
    int count = deformer->count;
    struct row row = {0, PC_NEW(int, count), PC_NEW(double, count), PC_NEW(bool, count)};
    pc_laplacian_add_to(&deformer->laplacian, deformer->elasticity.stretching, deformer->factor);
    for (int v = 0; v < count; v++) {
        pc_sparse_add(deformer->factor, v, v,
                      deformer->factored_stiffness[v] +
                          deformer->elasticity.anchor * rigidity(deformer));
        add_bending(deformer, v, &row);
    }
    PC_FREE(row.columns, row.values, row.is_listed);
    struct pc_error too_large = {0}; /* the anchor makes it definite */
    if (!pc_sparse_factorise(deformer->factor, &too_large))
        pc_out_of_memory();
    pc_sparse_supernodal(deformer->factor, &deformer->supernodal);
    deformer->is_factorised = true;
}

void pc_deformer_resume(struct pc_deformer *deformer)
{
    for (int v = 0; v < deformer->count && !deformer->is_factorised; v++)
        if (deformer->factored_stiffness[v] > 0)
            factorise(deformer);
}

static float dot(const pc_float4 *a, const pc_float4 *b, int count)
{
    pc_float4 sum = {0};
    for (int v = 0; v < count; v++)
        sum += a[v] * b[v];
    return pc_float4_sum(sum);
}

/* product = (M L + H + anchor I) x */
static float multiply(void *context, const float *x, float *product)
{
    const struct pc_deformer *deformer = context;
    const pc_float4 *u = (const pc_float4 *)x;
    pc_float4 *result = (pc_float4 *)product;
    float anchor = deformer->elasticity.anchor * rigidity(deformer);
    pc_laplacian_apply(&deformer->laplacian, u, result);
    apply_elasticity(deformer, result);
    for (int v = 0; v < deformer->count; v++)
        result[v] += pc_vertex_term_multiply(&deformer->terms[v], u[v]) + anchor * u[v];
    return dot(u, result, deformer->count);
}

static float precondition(void *context, const float *r, float *z)
{
    struct pc_deformer *deformer = context;
    pc_supernodal_solve(&deformer->supernodal, (const pc_float4 *)r, (pc_float4 *)z);
    return dot((const pc_float4 *)r, (const pc_float4 *)z, deformer->count);
}

void pc_deform(struct pc_deformer *deformer, const pc_float4 *deltas, int iterations,
               pc_vec3 *positions)
{
    int count = deformer->count;
    pc_float4 *residual = (pc_float4 *)deformer->pcg.residual;
    if (is_stale(deformer)) {
        for (int v = 0; v < count; v++)
            deformer->factored_stiffness[v] = mean_stiffness(&deformer->terms[v]);
        deformer->is_factorised = false;
    }
    if (!deformer->is_factorised)
        factorise(deformer);
    PC_ZERO(residual, count);
    if (deltas) {
        pc_laplacian_coordinates(deformer, positions, residual);
        for (int v = 0; v < count; v++)
            residual[v] = deltas[v] - residual[v];
        apply_elasticity(deformer, residual);
    }
    for (int v = 0; v < count; v++)
        residual[v] -= deformer->terms[v].gradient;
    const struct pc_pcg_problem problem = {deformer, multiply, .precondition = precondition,
                                           .tolerance = TOLERANCE};
    PC_ZERO(deformer->displacements, count);
    pc_pcg_solve(&deformer->pcg, &problem, iterations, (float *)deformer->displacements);
    for (int v = 0; v < count; v++)
        positions[v] = pc_add(positions[v], pc_vec3_of(deformer->displacements[v]));
    PC_ZERO(deformer->terms, count);
}
