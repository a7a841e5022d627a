/* L is the cotangent Laplacian, (L u)_i = sum_j w_ij (u_i - u_j). With P = (1 - q) I + q L, for the
 * squaring q, displacements u cost
 *
 *   stretching u . L u  +  bending |P L u|^2  +  sum_i pull_i(u_i).
 *
 * The first two terms are u . M L u, with M = stretching I + bending L P^2. To draw a mesh x
 * towards other edge vectors, whose weighted sums are the bows b, L u becomes L (x + u) - b:
 *
 *   (M L + stiffness) u = force - M (L x - b).
 *
 * Conjugate gradients solve that. They are conditioned by a Cholesky factor of the same system with
 * each pull's stiffness the same in all directions, which is a ninth of the size, and serves until
 * the pulls have changed much. */
#include "deform/deformer.h"

#include "base/memory.h"
#include "mesh/topology.h"

/* Slivers have weights near infinity, and obtuse triangles negative ones. */
static const float LEAST_WEIGHT = 0.02F, MOST_WEIGHT = 8;

/* The factor is renewed when this share of the pulls is off by more than this ratio. */
static const float STALE_SHARE = 0.15F, STALE_RATIO = 6;

static const float TOLERANCE = 1e-3F; /* of the first residual */

static void add_weight(struct pc_deformer *deformer, int from, int to, float weight)
{
    const struct pc_csr *neighbours = &deformer->neighbours;
    for (int e = neighbours->start[from]; e < neighbours->start[from + 1]; e++)
        if (neighbours->items[e] == to)
            deformer->weights[e] += weight;
}

void pc_deformer_update_weights(struct pc_deformer *deformer, const struct pc_mesh *mesh)
{
    const int *start = deformer->neighbours.start;
    PC_ZERO(deformer->weights, start[deformer->count]);
    for (int t = 0; t < mesh->triangle_count; t++) {
        const int *corner = mesh->triangles[t].corner;
        float twice_area = pc_length(pc_triangle_normal(mesh->positions, mesh->triangles[t]));
        for (int c = 0; twice_area > 0 && c < 3; c++) {
            int a = corner[(c + 1) % 3], b = corner[(c + 2) % 3];
            pc_vec3 apex = mesh->positions[corner[c]];
            float cotangent =
                pc_dot(pc_sub(mesh->positions[a], apex), pc_sub(mesh->positions[b], apex)) /
                twice_area;
            add_weight(deformer, a, b, cotangent / 2);
            add_weight(deformer, b, a, cotangent / 2);
        }
    }
    for (int e = 0; e < start[deformer->count]; e++)
        deformer->weights[e] = pc_clampf(deformer->weights[e], LEAST_WEIGHT, MOST_WEIGHT);
    PC_ZERO(deformer->factored_stiffness, deformer->count);
}

void pc_deformer_init(struct pc_deformer *deformer, const struct pc_mesh *mesh,
                      struct pc_elasticity elasticity)
{
    int count = mesh->vertex_count;
    *deformer = (struct pc_deformer){.count = count,
                                     .elasticity = elasticity,
                                     .terms = PC_NEW(struct pc_vertex_term, count),
                                     .displacements = PC_NEW(pc_float4, count),
                                     .factor = pc_sparse_new(count),
                                     .factored_stiffness = PC_NEW(float, count),
                                     .residual = PC_NEW(pc_float4, count),
                                     .search = PC_NEW(pc_float4, count),
                                     .product = PC_NEW(pc_float4, count)};
    for (int i = 0; i < PC_COUNT(deformer->spare); i++)
        deformer->spare[i] = PC_NEW(pc_float4, count);
    pc_mesh_neighbours(mesh, &deformer->neighbours);
    deformer->weights = PC_NEW(float, deformer->neighbours.start[count]);
    pc_deformer_update_weights(deformer, mesh);
}

void pc_deformer_free(struct pc_deformer *deformer)
{
    pc_csr_free(&deformer->neighbours);
    pc_sparse_free(deformer->factor);
    pc_supernodal_free(&deformer->panels);
    PC_FREE(deformer->weights, deformer->terms, deformer->displacements,
            deformer->factored_stiffness, deformer->residual, deformer->search, deformer->product,
            deformer->spare[0], deformer->spare[1], deformer->spare[2]);
}

static void apply_laplacian(const struct pc_deformer *deformer, const pc_float4 *from,
                            pc_float4 *restrict to)
{
    const int *start = deformer->neighbours.start, *others = deformer->neighbours.items;
    for (int v = 0; v < deformer->count; v++) {
        pc_float4 sum = {0};
        for (int e = start[v]; e < start[v + 1]; e++)
            sum += deformer->weights[e] * (from[v] - from[others[e]]);
        to[v] = sum;
    }
}

void pc_laplacian_coordinates(struct pc_deformer *deformer, const pc_vec3 *positions,
                              pc_float4 *deltas)
{
    for (int v = 0; v < deformer->count; v++)
        deformer->spare[0][v] = pc_float4_of(positions[v]);
    apply_laplacian(deformer, deformer->spare[0], deltas);
}

/* bows <- M bows */
static void apply_elasticity(const struct pc_deformer *deformer, pc_float4 *deltas)
{
    pc_float4 *bent = deformer->spare[1], *spread = deformer->spare[2];
    const float q = deformer->elasticity.squaring;
    int count = deformer->count;
    apply_laplacian(deformer, deltas, bent);
    for (int twice = 0; q > 0 && twice < 2; twice++) {
        apply_laplacian(deformer, bent, spread);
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

static void apply_system(const struct pc_deformer *deformer, const pc_float4 *from, pc_float4 *to)
{
    float anchor = deformer->elasticity.anchor * rigidity(deformer);
    apply_laplacian(deformer, from, to);
    apply_elasticity(deformer, to);
    for (int v = 0; v < deformer->count; v++) {
        const pc_float4 *rows = deformer->terms[v].hessian, u = from[v];
        to[v] += rows[0] * u[0] + rows[1] * u[1] + rows[2] * u[2] + anchor * u;
    }
}

static float mean_stiffness(const struct pc_vertex_term *pull)
{
    return (pull->hessian[0][0] + pull->hessian[1][1] + pull->hessian[2][2]) / 3;
}

static bool is_stale(const struct pc_deformer *deformer)
{
    const float slight = 0.02F * rigidity(deformer);
    int stale = 0, pulled = 0, held = 0;
    for (int v = 0; v < deformer->count; v++) {
        float now = mean_stiffness(&deformer->terms[v]), then = deformer->factored_stiffness[v];
        stale += pc_maxf(now, then) + slight > STALE_RATIO * (pc_minf(now, then) + slight);
        pulled += now > 0;
        held += then > 0;
    }
    return (float)stale > STALE_SHARE * (float)pulled || held == 0;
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

static void add_laplacian_row(const struct pc_deformer *deformer, int v, double factor,
                              struct row *row)
{
    for (int e = deformer->neighbours.start[v]; e < deformer->neighbours.start[v + 1]; e++) {
        add_entry(row, v, factor * deformer->weights[e]);
        add_entry(row, deformer->neighbours.items[e], -factor * deformer->weights[e]);
    }
}

/* Adds the outer product of row v of P L with itself. */
static void add_bending(struct pc_deformer *deformer, int v, struct row *row)
{
    const double q = deformer->elasticity.squaring;
    add_laplacian_row(deformer, v, 1 - q, row);
    for (int e = deformer->neighbours.start[v]; q > 0 && e < deformer->neighbours.start[v + 1];
         e++) {
        add_laplacian_row(deformer, v, q * deformer->weights[e], row);
        add_laplacian_row(deformer, deformer->neighbours.items[e], -q * deformer->weights[e], row);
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
    for (int v = 0; v < count; v++) {
        for (int e = deformer->neighbours.start[v]; e < deformer->neighbours.start[v + 1]; e++) {
            double spring = deformer->elasticity.stretching * deformer->weights[e];
            pc_sparse_add(deformer->factor, v, v, spring);
            pc_sparse_add(deformer->factor, v, deformer->neighbours.items[e], -spring / 2);
        }
        pc_sparse_add(deformer->factor, v, v,
                      deformer->factored_stiffness[v] +
                          deformer->elasticity.anchor * rigidity(deformer));
        add_bending(deformer, v, &row);
    }
    PC_FREE(row.columns, row.values, row.is_listed);
    struct pc_error too_large = {0}; /* the anchor makes it definite */
    if (!pc_sparse_factorise(deformer->factor, &too_large))
        pc_out_of_memory();
    pc_sparse_supernodal(deformer->factor, &deformer->panels);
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

static void solve(struct pc_deformer *deformer, int iterations)
{
    int count = deformer->count;
    pc_float4 *residual = deformer->residual, *search = deformer->search,
              *product = deformer->product;
    float first = 0, last = 0;
    PC_ZERO(deformer->displacements, count);
    PC_ZERO(search, count);
    for (int iteration = 0; iteration < iterations; iteration++) {
        pc_supernodal_solve(&deformer->panels, residual, product);
        float size = dot(residual, product, count), keep = iteration ? size / last : 0;
        first = iteration ? first : size;
        if (!(size > pc_square(TOLERANCE) * first))
            break;
        for (int v = 0; v < count; v++)
            search[v] = product[v] + keep * search[v];
        apply_system(deformer, search, product);
        float curvature = dot(search, product, count), step = curvature > 0 ? size / curvature : 0;
        for (int v = 0; v < count; v++) {
            deformer->displacements[v] += step * search[v];
            residual[v] -= step * product[v];
        }
        last = size;
    }
}

void pc_deform(struct pc_deformer *deformer, const pc_float4 *deltas, int iterations,
               pc_vec3 *positions)
{
    int count = deformer->count;
    pc_float4 *residual = deformer->residual;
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
    solve(deformer, iterations);
    for (int v = 0; v < count; v++)
        positions[v] = pc_add(positions[v], pc_vec3_of(deformer->displacements[v]));
    PC_ZERO(deformer->terms, count);
}
