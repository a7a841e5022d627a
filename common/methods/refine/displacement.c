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
#include "mesh/topology.h"

/* Limits that keep slivers from making the system stiff: a cotangent, and a share of the mean area.
 */
static const float MAX_COTANGENT = 3, MIN_AREA = 0.3F;

static int slot_of(const struct pc_csr *neighbours, int from, int to)
{
    for (int i = neighbours->start[from]; i < neighbours->start[from + 1]; i++)
        if (neighbours->items[i] == to)
            return i;
    return neighbours
        ->start[neighbours->count]; /* a spare, for a triangle that names a vertex twice */
}

void pc_displacement_init(struct pc_displacement_map *map, const struct pc_mesh *base,
                          const bool *movable)
{
    int count = base->vertex_count;
    *map = (struct pc_displacement_map){
        .heights = PC_NEW(float, count),
        .movable = movable,
        .slots = pc_allocate((size_t)base->triangle_count, sizeof *map->slots),
        .diagonal = PC_NEW(float, count),
        .rhs = PC_NEW(float, count),
    };
    pc_mesh_copy(&map->mesh, base);
    pc_mesh_neighbours(base, &map->neighbours);
    pc_ell_pattern_init(&map->pattern, &map->neighbours);
    map->row_areas = PC_NEW(float, pc_padded(count));
    map->is_free = PC_NEW(float, pc_padded(count));
    map->bending_diagonal = PC_NEW(float, pc_padded(count));
    map->across = PC_NEW(float, map->neighbours.start[count] + 1);
    map->cotangents = PC_NEW(float, map->neighbours.start[count] + 1);
    map->areas = PC_NEW(float, count);
    for (int i = 0; i < PC_COUNT(map->scratch); i++)
        map->scratch[i] = PC_NEW(float, pc_padded(count));
    for (int t = 0; t < base->triangle_count; t++)
        for (int c = 0; c < 3; c++) {
            int a = base->triangles[t].corner[c], b = base->triangles[t].corner[(c + 1) % 3];
            map->slots[t][c][0] = slot_of(&map->neighbours, a, b);
            map->slots[t][c][1] = slot_of(&map->neighbours, b, a);
        }
}

void pc_displacement_free(struct pc_displacement_map *map)
{
    pc_mesh_free(&map->base);
    pc_mesh_free(&map->mesh);
    pc_csr_free(&map->neighbours);
    for (int i = 0; i < PC_COUNT(map->scratch); i++)
        free(map->scratch[i]);
    PC_FREE(map->heights, map->slots, map->diagonal, map->across, map->rhs, map->areas,
            map->cotangents, map->row_areas, map->is_free, map->bending_diagonal,
            map->laplacian.diagonal, map->laplacian.entries, map->data_hessian.diagonal,
            map->data_hessian.entries);
    pc_ell_pattern_free(&map->pattern);
}

static void measure_base(struct pc_displacement_map *map)
{
    const struct pc_mesh *base = &map->base;
    PC_ZERO(map->cotangents, map->neighbours.start[base->vertex_count]);
    for (int t = 0; t < base->triangle_count; t++) {
        const int *corner = base->triangles[t].corner;
        float twice_area = pc_length(pc_triangle_normal(base->positions, base->triangles[t]));
        for (int c = 0; c < 3; c++) {
            pc_vec3 apex = base->positions[corner[(c + 2) % 3]];
            float along = pc_dot(pc_sub(base->positions[corner[c]], apex),
                                 pc_sub(base->positions[corner[(c + 1) % 3]], apex));
            float weight = pc_clampf(along / twice_area, 0, MAX_COTANGENT) / 2;
            map->cotangents[map->slots[t][c][0]] += weight;
            map->cotangents[map->slots[t][c][1]] += weight;
        }
    }
    pc_mesh_vertex_areas(base, map->areas);
    for (int v = 0; v < base->vertex_count; v++)
        map->areas[v] =
            pc_maxf(map->areas[v] / pc_square(map->unit), MIN_AREA * pc_square(map->edge));
}

static void pack_base(struct pc_displacement_map *map)
{
    const struct pc_ell_pattern *pattern = &map->pattern;
    pc_ell_matrix_set(&map->laplacian, pattern, map->cotangents, -1);
    for (int row = 0; row < pattern->count; row++) {
        int v = pattern->items[row];
        float degree = 0, spread = 0;
        for (int i = map->neighbours.start[v]; i < map->neighbours.start[v + 1]; i++) {
            degree += map->cotangents[i];
            spread += pc_square(map->cotangents[i]) / map->areas[map->neighbours.items[i]];
        }
        map->laplacian.diagonal[row] = degree;
        map->row_areas[row] = map->areas[v];
        map->is_free[row] = map->movable[v];
        map->bending_diagonal[row] = pc_square(degree) / map->areas[v] + spread;
    }
}

void pc_displacement_start(struct pc_displacement_map *map, const struct pc_mesh *base, float unit)
{
    pc_box box = pc_box_of(base->positions, base->vertex_count);
    map->centre = pc_box_middle(box);
    map->unit = unit;
    map->edge = pc_maxf(pc_mesh_mean_edge(base) / unit, 1e-3F);
    pc_mesh_copy(&map->base, base);
    pc_mesh_copy(&map->mesh, base);
    PC_ZERO(map->heights, base->vertex_count);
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
    PC_ZERO(map->across, map->neighbours.start[count]);
}

void pc_displacement_add_terms(struct pc_displacement_map *map,
                               const struct pc_triangle_terms *terms)
{
    for (int t = 0; t < map->base.triangle_count; t++)
        for (int c = 0; c < 3; c++) {
            int v = map->base.triangles[t].corner[c];
            map->diagonal[v] += terms[t].diagonal[c];
            map->rhs[v] += terms[t].rhs[c];
            map->across[map->slots[t][c][0]] += terms[t].across[c];
            map->across[map->slots[t][c][1]] += terms[t].across[c];
        }
}

/* product = (prior + H) x, or without H, with a zero for each vertex that is held. */
static void multiply(const struct pc_displacement_map *map, struct pc_displacement_prior prior,
                     bool with_evidence, const float *x, float *restrict product)
{
    const struct pc_ell_pattern *pattern = &map->pattern;
    float *restrict bent = map->scratch[5], *restrict pulled = map->scratch[6];
    const float *areas = map->row_areas, *is_free = map->is_free;
    pc_ell_multiply(pattern, x, (struct pc_ell_product){&map->laplacian, bent},
                    (struct pc_ell_product){with_evidence ? &map->data_hessian : NULL, product});
    if (!with_evidence)
        PC_ZERO(product, pattern->count);
    for (int row = 0; row < pattern->count; row++)
        bent[row] = prior.stretch * x[row] + prior.bend * bent[row] / areas[row];
    pc_ell_multiply(pattern, bent, (struct pc_ell_product){&map->laplacian, pulled},
                    (struct pc_ell_product){0});
    for (int row = 0; row < pattern->count; row++)
        product[row] =
            is_free[row] * (product[row] + prior.offset * areas[row] * x[row] + pulled[row]);
}

void pc_displacement_solve(struct pc_displacement_map *map, struct pc_displacement_prior prior,
                           int iterations, float max_step)
{
    int count = map->base.vertex_count;
    float *restrict step = map->scratch[0], *restrict residual = map->scratch[1],
                    *restrict scale = map->scratch[2];
    float *search = map->scratch[3], *product = map->scratch[4];
    const int *vertices = map->pattern.items;

    pc_ell_matrix_set(&map->data_hessian, &map->pattern, map->across, 1);
    for (int row = 0; row < count; row++)
        search[row] = map->heights[vertices[row]];
    multiply(map, prior, false, search, product);
    for (int row = 0; row < count; row++) {
        int v = vertices[row];
        map->data_hessian.diagonal[row] = map->diagonal[v];
        residual[row] = map->is_free[row] * map->rhs[v] - product[row];
        scale[row] = 1 / (map->diagonal[v] + prior.offset * map->row_areas[row] +
                          prior.stretch * map->laplacian.diagonal[row] +
                          prior.bend * map->bending_diagonal[row]);
        step[row] = search[row] = 0;
    }
    float before = INFINITY;
    for (int iteration = 0; iteration < iterations; iteration++) {
        for (int v = 0; v < count; v++)
            product[v] = scale[v] * residual[v];
        float size = pc_array_dot(product, residual, count), keep = size / before;
        if (!(size > 1e-12F))
            break;
        for (int v = 0; v < count; v++)
            search[v] = product[v] + keep * search[v];
        multiply(map, prior, true, search, product);
        float length = size / pc_array_dot(search, product, count);
        for (int v = 0; v < count; v++) {
            step[v] += length * search[v];
            residual[v] -= length * product[v];
        }
        before = size;
    }
    for (int row = 0; row < count; row++)
        map->heights[vertices[row]] += pc_clampf(step[row], -max_step, max_step);
}
