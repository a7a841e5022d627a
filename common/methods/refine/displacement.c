/* With the evidence as a quadratic in the step s, the heights h + s minimise
 *
 *   s^T H s - 2 pull^T s + stay k^T A k + stretch k^T L k + bend k^T L A^-1 L k,      k = h + s,
 *
 * where L is the base's cotangent Laplacian and A has the vertices' areas. Each term is thus an
 * integral over the surface, however it is meshed. Conjugate gradients, scaled by the
 * diagonal, take a fixed number of steps: H changes too often for a factorisation to pay. */
#include "methods/refine/displacement.h"

#include "base/memory.h"
#include "math/arrays.h"
#include "mesh/topology.h"

/* Limits that keep slivers from making the system stiff: a cotangent, and a share of the mean area.
 */
static const float MOST_COTANGENT = 3, LEAST_AREA = 0.3F;

static int slot_of(const struct pc_csr *neighbours, int from, int to)
{
    for (int i = neighbours->start[from]; i < neighbours->start[from + 1]; i++)
        if (neighbours->items[i] == to)
            return i;
    return neighbours
        ->start[neighbours->count]; /* a spare, for a triangle that names a vertex twice */
}

void pc_displacement_init(struct pc_displacement_map *relief, const struct pc_mesh *base,
                          const bool *movable)
{
    int count = base->vertex_count;
    *relief = (struct pc_displacement_map){
        .heights = PC_NEW(float, count),
        .movable = movable,
        .slots = pc_allocate((size_t)base->triangle_count, sizeof *relief->slots),
        .diagonal = PC_NEW(float, count),
        .pull = PC_NEW(float, count),
    };
    pc_mesh_copy(&relief->mesh, base);
    pc_mesh_neighbours(base, &relief->neighbours);
    pc_ell_pattern_init(&relief->slices, &relief->neighbours);
    relief->row_areas = PC_NEW(float, pc_padded(count));
    relief->freedoms = PC_NEW(float, pc_padded(count));
    relief->spreads = PC_NEW(float, pc_padded(count));
    relief->across = PC_NEW(float, relief->neighbours.start[count] + 1);
    relief->links = PC_NEW(float, relief->neighbours.start[count] + 1);
    relief->areas = PC_NEW(float, count);
    for (int i = 0; i < PC_COUNT(relief->scratch); i++)
        relief->scratch[i] = PC_NEW(float, pc_padded(count));
    for (int t = 0; t < base->triangle_count; t++)
        for (int c = 0; c < 3; c++) {
            int a = base->triangles[t].corner[c], b = base->triangles[t].corner[(c + 1) % 3];
            relief->slots[t][c][0] = slot_of(&relief->neighbours, a, b);
            relief->slots[t][c][1] = slot_of(&relief->neighbours, b, a);
        }
}

void pc_displacement_free(struct pc_displacement_map *relief)
{
    pc_mesh_free(&relief->base);
    pc_mesh_free(&relief->mesh);
    pc_csr_free(&relief->neighbours);
    for (int i = 0; i < PC_COUNT(relief->scratch); i++)
        free(relief->scratch[i]);
    PC_FREE(relief->heights, relief->slots, relief->diagonal, relief->across, relief->pull,
            relief->areas, relief->links, relief->row_areas, relief->freedoms, relief->spreads,
            relief->laplacian.diagonal, relief->laplacian.entries, relief->evidence.diagonal,
            relief->evidence.entries);
    pc_ell_pattern_free(&relief->slices);
}

static void measure_base(struct pc_displacement_map *relief)
{
    const struct pc_mesh *base = &relief->base;
    PC_ZERO(relief->links, relief->neighbours.start[base->vertex_count]);
    for (int t = 0; t < base->triangle_count; t++) {
        const int *corner = base->triangles[t].corner;
        float twice_area = pc_length(pc_triangle_normal(base->positions, base->triangles[t]));
        for (int c = 0; c < 3; c++) {
            pc_vec3 apex = base->positions[corner[(c + 2) % 3]];
            float along = pc_dot(pc_sub(base->positions[corner[c]], apex),
                                 pc_sub(base->positions[corner[(c + 1) % 3]], apex));
            float weight = pc_clampf(along / twice_area, 0, MOST_COTANGENT) / 2;
            relief->links[relief->slots[t][c][0]] += weight;
            relief->links[relief->slots[t][c][1]] += weight;
        }
    }
    pc_mesh_vertex_areas(base, relief->areas);
    for (int v = 0; v < base->vertex_count; v++)
        relief->areas[v] = pc_maxf(relief->areas[v] / pc_square(relief->unit),
                                   LEAST_AREA * pc_square(relief->edge));
}

static void slice_base(struct pc_displacement_map *relief)
{
    const struct pc_ell_pattern *slices = &relief->slices;
    pc_ell_matrix_set(&relief->laplacian, slices, relief->links, -1);
    for (int row = 0; row < slices->count; row++) {
        int v = slices->items[row];
        float degree = 0, spread = 0;
        for (int i = relief->neighbours.start[v]; i < relief->neighbours.start[v + 1]; i++) {
            degree += relief->links[i];
            spread += pc_square(relief->links[i]) / relief->areas[relief->neighbours.items[i]];
        }
        relief->laplacian.diagonal[row] = degree;
        relief->row_areas[row] = relief->areas[v];
        relief->freedoms[row] = relief->movable[v];
        relief->spreads[row] = pc_square(degree) / relief->areas[v] + spread;
    }
}

void pc_displacement_start(struct pc_displacement_map *relief, const struct pc_mesh *base,
                           float unit)
{
    pc_box box = pc_box_of(base->positions, base->vertex_count);
    relief->centre = pc_box_middle(box);
    relief->unit = unit;
    relief->edge = pc_maxf(pc_mesh_mean_edge(base) / unit, 1e-3F);
    pc_mesh_copy(&relief->base, base);
    pc_mesh_copy(&relief->mesh, base);
    PC_ZERO(relief->heights, base->vertex_count);
    measure_base(relief);
    slice_base(relief);
}

static void place(struct pc_displacement_map *relief, int v)
{
    relief->mesh.positions[v] = pc_add_scaled(relief->base.positions[v], relief->base.normals[v],
                                              relief->unit * relief->heights[v]);
}

/* The corners of each folded triangle close in on their mean height. */
static void level_folds(struct pc_displacement_map *relief)
{
    float *h = relief->heights;
    for (const pc_triangle *t = relief->base.triangles;
         t < relief->base.triangles + relief->base.triangle_count; t++) {
        if (!pc_is_folded(relief->base.positions, relief->mesh.positions, *t))
            continue;
        float mean = (h[t->corner[0]] + h[t->corner[1]] + h[t->corner[2]]) / 3;
        for (int c = 0; c < 3; c++) {
            int v = t->corner[c];
            h[v] = relief->movable[v] ? (h[v] + mean) / 2 : 0;
            place(relief, v);
        }
    }
}

void pc_displacement_apply(struct pc_displacement_map *relief)
{
    for (int v = 0; v < relief->base.vertex_count; v++)
        place(relief, v);
    level_folds(relief);
    pc_mesh_update_normals(&relief->mesh);
}

void pc_displacement_clear(struct pc_displacement_map *relief)
{
    int count = relief->base.vertex_count;
    PC_ZERO(relief->diagonal, count);
    PC_ZERO(relief->pull, count);
    PC_ZERO(relief->across, relief->neighbours.start[count]);
}

void pc_displacement_add_terms(struct pc_displacement_map *relief,
                               const struct pc_triangle_terms *terms)
{
    for (int t = 0; t < relief->base.triangle_count; t++)
        for (int c = 0; c < 3; c++) {
            int v = relief->base.triangles[t].corner[c];
            relief->diagonal[v] += terms[t].diagonal[c];
            relief->pull[v] += terms[t].pull[c];
            relief->across[relief->slots[t][c][0]] += terms[t].across[c];
            relief->across[relief->slots[t][c][1]] += terms[t].across[c];
        }
}

/* product = (prior + H) x, or without H, with a zero for each vertex that is held. */
static void multiply(const struct pc_displacement_map *relief, struct pc_displacement_prior prior,
                     bool with_evidence, const float *x, float *restrict product)
{
    const struct pc_ell_pattern *slices = &relief->slices;
    float *restrict bent = relief->scratch[5], *restrict pulled = relief->scratch[6];
    const float *areas = relief->row_areas, *freedoms = relief->freedoms;
    pc_ell_multiply(slices, x, (struct pc_ell_product){&relief->laplacian, bent},
                    (struct pc_ell_product){with_evidence ? &relief->evidence : NULL, product});
    if (!with_evidence)
        PC_ZERO(product, slices->count);
    for (int row = 0; row < slices->count; row++)
        bent[row] = prior.stretch * x[row] + prior.bend * bent[row] / areas[row];
    pc_ell_multiply(slices, bent, (struct pc_ell_product){&relief->laplacian, pulled},
                    (struct pc_ell_product){0});
    for (int row = 0; row < slices->count; row++)
        product[row] =
            freedoms[row] * (product[row] + prior.stay * areas[row] * x[row] + pulled[row]);
}

void pc_displacement_solve(struct pc_displacement_map *relief, struct pc_displacement_prior prior,
                           int iterations, float longest_step)
{
    int count = relief->base.vertex_count;
    float *restrict step = relief->scratch[0], *restrict residual = relief->scratch[1],
                    *restrict scale = relief->scratch[2];
    float *search = relief->scratch[3], *product = relief->scratch[4];
    const int *vertices = relief->slices.items;

    pc_ell_matrix_set(&relief->evidence, &relief->slices, relief->across, 1);
    for (int row = 0; row < count; row++)
        search[row] = relief->heights[vertices[row]];
    multiply(relief, prior, false, search, product);
    for (int row = 0; row < count; row++) {
        int v = vertices[row];
        relief->evidence.diagonal[row] = relief->diagonal[v];
        residual[row] = relief->freedoms[row] * relief->pull[v] - product[row];
        scale[row] = 1 / (relief->diagonal[v] + prior.stay * relief->row_areas[row] +
                          prior.stretch * relief->laplacian.diagonal[row] +
                          prior.bend * relief->spreads[row]);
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
        multiply(relief, prior, true, search, product);
        float length = size / pc_array_dot(search, product, count);
        for (int v = 0; v < count; v++) {
            step[v] += length * search[v];
            residual[v] -= length * product[v];
        }
        before = size;
    }
    for (int row = 0; row < count; row++)
        relief->heights[vertices[row]] += pc_clampf(step[row], -longest_step, longest_step);
}
