/* With the data terms linearised as a quadratic in the step s, the heights k = h + s minimise
 *
 *   s^T H s - 2 rhs^T s + offset k^T A k + stretch k^T L k + bend k^T L A^-1 L k,
 *
 * where L is the base's cotangent Laplacian and A its lumped mass matrix. Each term is thus an
 * integral over the surface, however it is meshed. Jacobi-preconditioned CG takes a fixed number of
 * steps: H changes too often for a factorisation to pay. */
#include "methods/refine/displacement.h"

#include "base/memory.h"
#include "math/arrays.h"

/* So that slivers do not make the system stiff: a cotangent, and a share of the mean area. */
static const float MAX_COTANGENT = 3, MIN_AREA = 0.3F;

void pc_displacement_init(struct pc_displacement_map *map, const struct pc_mesh *base,
                          const bool *movable)
{
    int count = base->vertex_count, padded = pc_padded(count);
    *map = (struct pc_displacement_map){
        .heights = PC_NEW(float, count),
        .movable = movable,
        .areas = PC_NEW(float, count),
        .diagonal = PC_NEW(float, count),
        .rhs = PC_NEW(float, count),
        .mean_hessians = PC_NEW(float, count),
        .row_areas = PC_NEW(float, padded),
        .is_free = PC_NEW(float, padded),
        .bending_diagonal = PC_NEW(float, padded),
        .step = PC_NEW(float, padded),
        .inverse_diagonal = PC_NEW(float, padded),
        .bent = PC_NEW(float, padded),
        .regularised = PC_NEW(float, padded),
    };
    pc_mesh_copy(&map->base, base);
    pc_mesh_copy(&map->mesh, base);
    pc_laplacian_init(&map->laplacian, base);
    pc_ell_pattern_init(&map->pattern, &map->laplacian.neighbours);
    pc_pcg_init(&map->pcg, padded);
    map->across = PC_NEW(float, map->laplacian.neighbours.start[count] + 1);
}

void pc_displacement_free(struct pc_displacement_map *map)
{
    pc_mesh_free(&map->base);
    pc_mesh_free(&map->mesh);
    pc_laplacian_free(&map->laplacian);
    pc_pcg_free(&map->pcg);
    PC_FREE(map->heights, map->areas, map->diagonal, map->across, map->rhs, map->mean_hessians,
            map->row_areas, map->is_free, map->bending_diagonal, map->step, map->inverse_diagonal,
            map->bent, map->regularised, map->stiffness.diagonal, map->stiffness.entries,
            map->data_hessian.diagonal, map->data_hessian.entries);
    pc_ell_pattern_free(&map->pattern);
}

static void measure_base(struct pc_displacement_map *map)
{
    const struct pc_mesh *base = &map->base;
    pc_laplacian_set_weights(&map->laplacian, base, 0, MAX_COTANGENT);
    pc_mesh_vertex_areas(base, map->areas);
    float area = 0;
    for (int v = 0; v < base->vertex_count; v++)
        area += map->areas[v];
    map->edge =
        pc_maxf(sqrtf(4 / sqrtf(3) * area / (float)base->triangle_count) / map->unit, 1e-3F);
    for (int v = 0; v < base->vertex_count; v++)
        map->areas[v] =
            pc_maxf(map->areas[v] / pc_square(map->unit), MIN_AREA * pc_square(map->edge));
}

static void pack_base(struct pc_displacement_map *map)
{
    const struct pc_ell_pattern *pattern = &map->pattern;
    const struct pc_csr *neighbours = &map->laplacian.neighbours;
    const float *weights = map->laplacian.weights;
    pc_ell_matrix_set(&map->stiffness, pattern, weights, -1);
    for (int row = 0; row < pattern->count; row++) {
        int v = pattern->items[row];
        float degree = 0, spread = 0;
        for (int i = neighbours->start[v]; i < neighbours->start[v + 1]; i++) {
            degree += weights[i];
            spread += pc_square(weights[i]) / map->areas[neighbours->items[i]];
        }
        map->stiffness.diagonal[row] = degree;
        map->row_areas[row] = map->areas[v];
        map->is_free[row] = map->movable[v];
        map->bending_diagonal[row] = pc_square(degree) / map->areas[v] + spread;
    }
}

void pc_displacement_start(struct pc_displacement_map *map, float unit)
{
    map->unit = unit;
    PC_COPY(map->mesh.positions, map->base.positions, map->base.vertex_count);
    PC_COPY(map->mesh.normals, map->base.normals, map->base.vertex_count);
    PC_ZERO(map->heights, map->base.vertex_count);
}

void pc_displacement_measure(struct pc_displacement_map *map)
{
    measure_base(map);
    pack_base(map);
}

static void place(struct pc_displacement_map *map, int v)
{
    map->mesh.positions[v] =
        pc_add_scaled(map->base.positions[v], map->base.normals[v], map->unit * map->heights[v]);
}

/* The corners of each folded triangle go half way to their mean height. */
static void flatten_folds(struct pc_displacement_map *map)
{
    float *h = map->heights;
    for (const pc_triangle *t = map->base.triangles;
         t < map->base.triangles + map->base.triangle_count; t++) {
        if (!pc_is_folded(map->base.positions, map->mesh.positions, *t))
            continue;
        float mean = (h[t->corner[0]] + h[t->corner[1]] + h[t->corner[2]]) / 3;
        for (int c = 0; c < 3; c++) {
            int v = t->corner[c];
            h[v] = map->movable[v] ? (h[v] + mean) / 2 : 0;
            place(map, v);
        }
    }
}

void pc_displacement_apply(struct pc_displacement_map *map)
{
    for (int v = 0; v < map->base.vertex_count; v++)
        place(map, v);
    flatten_folds(map);
    pc_mesh_update_normals(&map->mesh);
}

void pc_displacement_clear(struct pc_displacement_map *map)
{
    int count = map->base.vertex_count;
    PC_ZERO(map->diagonal, count);
    PC_ZERO(map->rhs, count);
    PC_ZERO(map->across, map->laplacian.neighbours.start[count]);
}

void pc_displacement_add_terms(struct pc_displacement_map *map,
                               const struct pc_triangle_terms *terms)
{
    for (int t = 0; t < map->base.triangle_count; t++)
        for (int c = 0; c < 3; c++) {
            int v = map->base.triangles[t].corner[c];
            map->diagonal[v] += terms[t].diagonal[c];
            map->rhs[v] += terms[t].rhs[c];
            map->across[map->laplacian.slots[t][c][0]] += terms[t].across[c];
            map->across[map->laplacian.slots[t][c][1]] += terms[t].across[c];
        }
}

/* The prior couples neighbours, so their Hessians count too. */
void pc_displacement_average_hessians(struct pc_displacement_map *map)
{
    const struct pc_csr *neighbours = &map->laplacian.neighbours;
    for (int v = 0; v < neighbours->count; v++) {
        float hessian = map->diagonal[v], area = map->areas[v];
        for (int i = neighbours->start[v]; i < neighbours->start[v + 1]; i++) {
            hessian += map->diagonal[neighbours->items[i]];
            area += map->areas[neighbours->items[i]];
        }
        map->mean_hessians[v] = hessian / area;
    }
}

struct system {
    const struct pc_displacement_map *map;
    struct pc_displacement_prior prior;
    const struct pc_ell_matrix *data_hessian; /* NULL leaves H out */
};

/* product = (prior + H) x, with a zero for each vertex that is held. Returns x . product. */
static float multiply(void *context, const float *x, float *restrict product)
{
    const struct system *system = context;
    const struct pc_displacement_map *map = system->map;
    const struct pc_displacement_prior prior = system->prior;
    const struct pc_ell_pattern *pattern = &map->pattern;
    float *restrict bent = map->bent, *restrict regularised = map->regularised;
    const float *areas = map->row_areas, *is_free = map->is_free;
    pc_ell_multiply(pattern, x, (struct pc_ell_product){&map->stiffness, bent},
                    (struct pc_ell_product){system->data_hessian, product});
    if (!system->data_hessian)
        PC_ZERO(product, pattern->count);
    for (int row = 0; row < pattern->count; row++)
        bent[row] = prior.stretch * x[row] + prior.bend * bent[row] / areas[row];
    pc_ell_multiply(pattern, bent, (struct pc_ell_product){&map->stiffness, regularised},
                    (struct pc_ell_product){0});
    for (int row = 0; row < pattern->count; row++)
        product[row] =
            is_free[row] * (product[row] + prior.offset * areas[row] * x[row] + regularised[row]);
    PC_ZERO(product + pattern->count, pattern->padded_count - pattern->count);
    return pc_array_dot(x, product, pattern->count);
}

float pc_displacement_solve(struct pc_displacement_map *map, struct pc_displacement_prior prior,
                            int iterations, float max_step)
{
    int count = map->base.vertex_count;
    const int *vertices = map->pattern.items;
    float *prior_gradient = map->pcg.product;
    for (int row = 0; row < count; row++)
        map->step[row] = map->heights[vertices[row]];
    multiply(&(struct system){map, prior, NULL}, map->step, prior_gradient);

    pc_ell_matrix_set(&map->data_hessian, &map->pattern, map->across, 1);
    for (int row = 0; row < count; row++) {
        int v = vertices[row];
        map->data_hessian.diagonal[row] = map->diagonal[v];
        map->pcg.residual[row] = map->is_free[row] * map->rhs[v] - prior_gradient[row];
        map->inverse_diagonal[row] = 1 / (map->diagonal[v] + prior.offset * map->row_areas[row] +
                                          prior.stretch * map->stiffness.diagonal[row] +
                                          prior.bend * map->bending_diagonal[row]);
        map->step[row] = 0;
    }
    const struct pc_pcg_problem problem = {&(struct system){map, prior, &map->data_hessian},
                                           multiply, map->inverse_diagonal, .negligible = 1e-12F};
    pc_pcg_solve(&map->pcg, &problem, iterations, map->step);
    float moved = 0, area = 1e-9F;
    for (int row = 0; row < count; row++) {
        float step = pc_clampf(map->step[row], -max_step, max_step);
        map->heights[vertices[row]] += step;
        moved += map->row_areas[row] * fabsf(step);
        area += map->row_areas[row] * map->is_free[row];
    }
    return moved / area;
}
